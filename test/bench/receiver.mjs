// An HTTP receiver that checks the seq of every record.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { decompress } from 'zstd-napi';
import { Expect } from './workloads.mjs';

const [S, E, Q, QUOTE, COLON, EQUALS, ZERO] = Buffer.from('seq":=0');

/** Finds `seq=1`, `seq":1` and vlagent's `seq":"1`. A regex would make this, and not the agent, set the pace. */
function forEachSeq(body, visit) {
  for (let at = body.indexOf(Q); at >= 0; at = body.indexOf(Q, at + 1)) {
    const isMember = body[at + 1] === QUOTE && body[at + 2] === COLON;
    if (body[at - 2] !== S || body[at - 1] !== E || !(isMember || body[at + 1] === EQUALS)) {
      continue;
    }

    let seq;
    for (
      let digit = at + (isMember ? 3 + (body[at + 3] === QUOTE) : 2);
      body[digit] >= ZERO && body[digit] <= ZERO + 9;
      digit++
    ) {
      seq = (seq ?? 0) * 10 + body[digit] - ZERO;
    }
    if (seq !== undefined) {
      visit(seq);
    }
  }
}

export async function startReceiver(expected, onSeq = () => {}) {
  const seen = new Uint8Array(expected.length);
  const receiver = {
    missing: expected.reduce((sum, expectation) => sum + Number(expectation === Expect.Once), 0),
    unexpected: 0,
    duplicates: 0,
    /** A peer that has lost its metadata or its parser carries on without them, and faster. */
    hasLabels: false,
    hasFields: false,
  };

  function check(seq) {
    if (!expected[seq]) {
      receiver.unexpected++;
    } else if (expected[seq] === Expect.Once && seen[seq]++ > 0) {
      receiver.duplicates++;
    } else if (expected[seq] === Expect.Once) {
      receiver.missing--;
      onSeq(seq);
    }
  }

  const server = createServer(async (request, response) => {
    const sent = Buffer.concat(await request.toArray().catch(() => []));
    response.end();

    const body = sent.length > 0 && request.headers['content-encoding'] === 'zstd' ? decompress(sent) : sent;
    receiver.hasLabels ||= body.includes('part-of');
    receiver.hasFields ||= /[{,]"trace_id":/.test(body.toString('latin1'));
    forEachSeq(body, check);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return Object.assign(receiver, { port: server.address().port, stop: () => server.close().closeAllConnections() });
}
