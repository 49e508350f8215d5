import fc from 'fast-check';
import RE2 from 're2';
import { expect, test } from 'vitest';
import { Line } from '../../engine/line.ts';
import { requirementsOfRegex, spellingsOfRegex } from '../../engine/match/regex-literals.ts';
import { decodeRecord, renderRecord } from '../../engine/record.ts';
import * as any from './arbitraries.ts';
import { decide, fieldsOf } from './oracle.ts';
import { cri, policy, Rig, sink, SOURCE, TIME } from './rig.ts';

// PROPERTY_SEED and PROPERTY_SCALE are for a longer search by hand.
const runs = (count) => ({
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: count * Number(process.env.PROPERTY_SCALE ?? 1),
});
const many = (item, count) => fc.array(item, { maxLength: count, size: 'max' });

const SINKS = [sink('main'), sink('archive', ['Kept', 'Archived']), sink('named', [])];

const matchOf = ({ contains, tree }) => ({
  ...(contains && { contains }),
  ...(tree && { query: any.queryText(tree) }),
});

function specOf({ dryRun, rules }) {
  return {
    mode: dryRun ? 'DryRun' : 'Enforce',
    rules: rules.map(({ name, action, match, exclude, sink: named }) => ({
      name,
      action,
      match: matchOf(match),
      exclude: exclude && [{ name: 'but', match: matchOf(exclude) }],
      sinks: action === 'Copy' || action === 'Route' ? [{ name: named }] : undefined,
    })),
  };
}

function recordOf(text) {
  const body = fieldsOf(text) ? { fields: text } : { message: text };
  return renderRecord(new Line({ source: SOURCE, time: TIME, stream: 'stdout', ...body })).slice(0, -1);
}

function countsOf(rig) {
  const all = Object.entries(rig.engine.snapshot().counts).flatMap(([name, { tallies }]) =>
    Object.entries(tallies)
      .filter(([key]) => key.startsWith('rule/'))
      .flatMap(([key, tally]) =>
        ['matched', 'dropped'].map((what) => [`${name}/${key.slice(5)}/${what}`, tally[what]]),
      ),
  );
  return Object.fromEntries(all.filter(([, count]) => count > 0));
}

const foldAscii = (text) => text.replace(/[A-Z\u212a]/g, (letter) => letter.toLowerCase()).replaceAll('\u017f', 's');
const holdsLiteral = (line, { text, ignoreCase }) =>
  ignoreCase ? foldAscii(line).includes(foldAscii(text)) : line.includes(text);

test('the engine agrees with the plain evaluator on random policies and lines', () => {
  let matched = 0;

  fc.assert(
    fc.property(any.policies, many(any.line, 40), fc.boolean(), (policies, lines, listen) => {
      const compiled = policies.map((one) => policy(one.name, specOf(one)));
      const rig = new Rig(compiled, { sinks: SINKS, listen }).lines(...lines);

      const counts = {};
      const reached = lines.map((line) => decide(policies, line, counts));
      matched += Object.keys(counts).length;

      expect(countsOf(rig)).toEqual(counts);
      for (const { uid } of SINKS) {
        expect(rig.raw[uid] ?? []).toEqual(lines.filter((_, index) => reached[index].has(uid)).map(recordOf));
      }
    }),
    runs(200),
  );
  expect(matched).toBeGreaterThan(1000);
});

test('lines that the kernel settles by itself are counted and sent like those that TypeScript decides', () => {
  let dropped = 0;

  fc.assert(
    fc.property(any.plainPolicy, many(any.line, 60), (plain, lines) => {
      const [fast, slow] = [false, true].map((listen) =>
        new Rig([policy('p', specOf(plain))], { sinks: SINKS, listen }).lines(...lines),
      );
      const counts = {};
      lines.forEach((line) => decide([plain], line, counts));
      dropped += fast.counts('p').dropped;

      expect(countsOf(fast)).toEqual(counts);
      expect(fast.counts('p')).toEqual(slow.counts('p'));
      expect(fast.raw).toEqual(slow.raw);
    }),
    runs(300),
  );
  expect(dropped).toBeGreaterThan(1000);
});

test('a regex that is only a choice of texts matches exactly the lines that hold one', () => {
  let checked = 0;

  fc.assert(
    fc.property(any.regex.source, any.regex.flags, many(any.line, 30), (body, flags, lines) => {
      const source = flags ? `(?${flags})${body}` : body;
      const spellings = spellingsOfRegex(source);
      const regex = new RE2(source, 'u');

      for (const line of spellings ? lines : []) {
        checked += Number(regex.test(line));
        expect(spellings.some((literal) => holdsLiteral(line, literal))).toBe(regex.test(line));
      }
    }),
    runs(1500),
  );
  expect(checked).toBeGreaterThan(100);
});

test('a number is compared with the ends of a range exactly', () => {
  const decimal = fc.stringMatching(/^(0|9{1,16}|[1-9][09]{0,14})(\.[019]{1,13})?$/);
  const scaled = (text) => BigInt(text.split('.')[0] + (text.split('.')[1] ?? '').padEnd(13, '0'));
  const comparisons = { '>': (a, b) => a > b, '>=': (a, b) => a >= b, '<': (a, b) => a < b, '<=': (a, b) => a <= b };

  fc.assert(
    fc.property(decimal, many(decimal, 20), fc.constantFrom(...Object.keys(comparisons)), (limit, others, operator) => {
      const values = [limit, `${limit}0`.replace(/^00/, '0'), `${limit}1`.replace(/^01/, '1'), ...others].filter(
        (text) => !/\.\d{14}/.test(text),
      );
      const rules = [{ name: 'r', action: 'Drop', match: { query: `NOT n:${operator}${limit}` } }];
      const lines = values.map((value) => `{"n":${value}}`);

      expect(new Rig([policy('p', { rules })]).lines(...lines).raw.main ?? []).toEqual(
        lines.filter((_, index) => comparisons[operator](scaled(values[index]), scaled(limit))).map(recordOf),
      );
    }),
    runs(300),
  );
});

test('a line that a regex matches holds one literal of each of its requirements', () => {
  let checked = 0;

  fc.assert(
    fc.property(any.regex.source, many(any.line, 30), (source, lines) => {
      const regex = new RE2(source, 'u');

      for (const line of lines.filter((text) => regex.test(text))) {
        for (const literals of requirementsOfRegex(source, false)) {
          checked++;
          expect(literals.some((literal) => holdsLiteral(line, literal))).toBe(true);
        }
      }
    }),
    runs(1000),
  );
  expect(checked).toBeGreaterThan(100);
});

test('a literal is found at every offset, among many that resemble it', () => {
  const literal = fc.stringMatching(/^[abAB0 ]{3,24}$/);

  fc.assert(
    fc.property(many(literal, 150), (literals) => {
      const rules = literals.map((text, index) => ({
        name: `r${index}`,
        action: 'Count',
        match: { contains: [text] },
      }));
      const lines = literals.map((text, index) => `${'.'.repeat(index % 37)}${text}${'.'.repeat(index % 3)}`);
      const { tallies } = new Rig([policy('p', { rules })]).lines(...lines).counts('p');

      const expected = literals.map((text) => lines.filter((line) => line.includes(text)).length);
      expect(rules.map(({ name }) => tallies[`rule/${name}`].matched)).toEqual(expected);
    }),
    runs(40),
  );
});

const FRAGMENTS = [
  ...'{}[]",:\\ \t\r-+.0e1Eu/\0\x1f\x7fé',
  'true',
  'null',
  'false',
  '\\u12aF',
  '\\u12',
  '"a":',
  '},"time":"x',
  '\ufeff',
];
const almostJson = fc
  .tuple(
    fc.dictionary(fc.string(), fc.jsonValue()),
    many(fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', ...FRAGMENTS)), 2),
  )
  .map(([value, edits]) =>
    edits.reduce(
      (text, [at, cut, insert]) => text.slice(0, at % text.length) + insert + text.slice((at % text.length) + cut),
      JSON.stringify(value),
    ),
  )
  .map((text) => text.toWellFormed().replace(/\r+$/, ''));

test('the JSON validator agrees with JSON.parse, and no line breaks or adds to its record', () => {
  const watching = policy('p', { rules: [{ name: 'r', action: 'Count', match: { query: 'a:* OR a.a:1' } }] });

  fc.assert(
    fc.property(many(almostJson, 60), (lines) => {
      const rig = new Rig([watching]).lines(...lines);
      const { namespace, pod, container, node, labels } = SOURCE;
      const envelope = { time: TIME, stream: 'stdout', kubernetes: { namespace, pod, container, node, labels } };

      expect(rig.records()).toEqual(
        lines.map((line) => ({ ...envelope, ...(fieldsOf(line) ? { fields: fieldsOf(line) } : { message: line }) })),
      );
      expect((rig.raw.main ?? []).map((record) => renderRecord(decodeRecord(record)).trim())).toEqual(
        rig.raw.main ?? [],
      );
    }),
    runs(300),
  );
});

test('any bytes come out as their UTF-8 decoding, however they are cut into fragments, reads and restarts', () => {
  const byte = fc.oneof(
    fc.nat(255),
    fc.constantFrom(0xc3, 0xa9, 0xe2, 0x82, 0xac, 0xed, 0xa0, 0xf0, 0x9f, 0x80, 0x22, 0x61),
  );
  const fragment = many(
    byte.filter((value) => value !== 10 && value !== 13),
    12,
  ).map((values) => Buffer.from(values));
  const lines = many(fc.array(fragment, { minLength: 1, maxLength: 3 }), 12);

  fc.assert(
    fc.property(lines, fc.integer({ min: 1, max: 200 }), (all, readSize) => {
      const file = Buffer.concat(
        all.flatMap((parts) => parts.map((part, index) => cri(part, index < parts.length - 1 ? 'P' : 'F'))),
      );
      const texts = [];
      let saved;

      for (let at = 0; at < file.length; at += readSize) {
        const rig = new Rig([], { saved }).push(file.subarray(at, at + readSize));
        texts.push(...rig.texts());
        saved = rig.engine.snapshot();
      }
      expect(texts).toEqual(all.map((parts) => Buffer.concat(parts).toString()));
    }),
    runs(150),
  );
});

test('a record decodes to the line that it was made from', () => {
  const awkward = fc.oneof(fc.string(), fc.constantFrom(',"fields":{', ',"kubernetes":', '\\', '"}'));
  const object = fc
    .dictionary(fc.oneof(awkward, fc.constant('fields')), fc.jsonValue())
    .map((value) => JSON.stringify(value));
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const data = fc.record({
    source: awkward.map((label) => ({ ...SOURCE, labels: { fields: label } })),
    time: fc.constant(TIME),
    stream: fc.constant('stdout'),
    message: maybe(awkward),
    fields: maybe(object),
    severity: maybe(fc.constant('error')),
    syslog: maybe(fc.record({ host: awkward, program: awkward, facility: awkward, source_ip: awkward })),
    marks: maybe(object.map((text) => ({ count: 2, alert: JSON.parse(text), truncated: true }))),
  });

  fc.assert(
    fc.property(data, (given) => {
      expect(decodeRecord(renderRecord(new Line(given)), SOURCE.image).data).toEqual(given);
    }),
    runs(300),
  );
});

test("a line in Docker's envelope comes out as JSON.parse reads it, however it is escaped and cut", () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab "\\/<\t\b\0\x7fé\u2028😀{}'), maxLength: 40, size: 'max' });
  const escapings = [
    (json) => json,
    (json) =>
      json
        .replace(/[<\u2028]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`)
        .replaceAll('/', '\\/'),
    (json) => json.replace('"stream"', '"attrs":{"tag":"x"},"stream"'),
  ];
  const line = fc.record({
    parts: fc.array(text, { minLength: 1, maxLength: 3 }),
    stream: fc.constantFrom('stdout', 'stderr'),
    escaping: fc.constantFrom(...escapings),
  });

  fc.assert(
    fc.property(many(line, 20), (lines) => {
      const envelopes = lines.flatMap(({ parts, stream, escaping }) =>
        parts.map((part, index) =>
          escaping(JSON.stringify({ log: index < parts.length - 1 ? part : `${part}\n`, stream, time: TIME })),
        ),
      );
      const rig = new Rig([]);
      rig.feed.push(Buffer.from(envelopes.map((envelope) => `${envelope}\n`).join('')), 'docker');

      expect(rig.raw.main ?? []).toEqual(
        lines.map(({ parts, stream }) => recordOf(parts.join('')).replace('"stdout"', `"${stream}"`)),
      );
      expect(rig.damage.torn).toBe(0);
    }),
    runs(200),
  );
});

test('a Docker envelope that is cut short or has more after it is never taken for a whole one', () => {
  const whole = JSON.stringify({ log: 'say "hi"\u0001\n', stream: 'stdout', time: TIME });
  const damaged = [
    ...Array.from(whole.slice(1), (_, index) => whole.slice(0, index + 1)),
    `${whole}}`,
    whole.replace('u0001', 'u00x1'),
  ];
  const rig = new Rig([]);
  rig.feed.push(Buffer.from(`${damaged.join('\n')}\n`), 'docker');

  expect(rig.texts()).toEqual(damaged);
});
