// Decides one source's lines, a block at a time, and sends on those that survive.
import { isTimeToLook } from '../allowance.ts';
import type { Decision, Message } from '../api.ts';
import { bytesInRows } from '../framing/rows.ts';
import { kernel, loadProgram, words } from '../kernel/kernel.ts';
import * as layout from '../kernel/layout.ts';
import { CursorCandidate } from './candidate.ts';
import { countMatch, tallyOf } from './counts.ts';
import type { Cursor } from './cursor.ts';
import type { Emitter } from './emitter.ts';
import { Judge, type JudgeParts } from './judge.ts';
import type { CompiledPolicy } from './policy.ts';
import type { Program } from './program.ts';
import type { Rewriter } from './rewriter.ts';
import type { Router } from './router.ts';
import { SettledRows } from './settled.ts';
import { beginStory } from './story.ts';

const { ROW_MARKS, ROW_WORDS, ROWS, UNSPLICEABLE } = layout;

export interface DeciderParts extends JudgeParts {
  policies: CompiledPolicy[];
  emitter: Emitter;
  onDecision: ((decision: Decision) => void) | undefined;
}

export class Decider {
  readonly #policies: CompiledPolicy[];
  readonly #program: Program;
  readonly #cursor: Cursor;
  readonly #candidate: CursorCandidate;
  readonly #judge: Judge;
  readonly #router: Router;
  readonly #rewriter: Rewriter;
  readonly #emitter: Emitter;
  readonly #settled: SettledRows;
  readonly #now: () => number;
  readonly #onDecision: DeciderParts['onDecision'];

  constructor(parts: DeciderParts) {
    this.#policies = parts.policies;
    this.#program = parts.program;
    this.#cursor = parts.cursor;
    this.#candidate = new CursorCandidate(parts);
    this.#judge = new Judge(parts, this.#candidate);
    this.#router = parts.router;
    this.#rewriter = parts.rewriter;
    this.#emitter = parts.emitter;
    this.#settled = new SettledRows(parts.program.steps, parts.emitter, parts.router.kept);
    this.#now = parts.now;
    this.#onDecision = parts.onDecision;
  }

  /** Returns how many rows it decided, which is fewer than `count` only when the deadline has passed. */
  decide(count: number, messages: readonly (Message | undefined)[], deadline: number): number {
    const cursor = this.#cursor;
    const isPlain = this.#rewriter.isIdle && !this.#onDecision;
    let row = 0;

    loadProgram(this.#program.image);
    cursor.now = this.#now();

    while (row < count && !(row > 0 && isTimeToLook() && this.#now() > deadline)) {
      if (isPlain) {
        const unsettled = kernel.sift(row, count);
        this.#settled.take(row, unsettled, cursor.now);
        row = unsettled;
      } else {
        kernel.inspect(row);
      }

      if (row < count) {
        this.#decideRow(row, isPlain, messages);
        row++;
      }
    }

    const bytes = bytesInRows(row);
    for (const { counts } of this.#policies) {
      counts.lines += row;
      counts.bytes += bytes;
    }
    this.#emitter.flush();
    return row;
  }

  #decideRow(row: number, isPlain: boolean, messages: readonly (Message | undefined)[]): void {
    const cursor = this.#cursor;
    cursor.moveTo(ROWS / 4 + row * ROW_WORDS);

    if (isPlain && (cursor.flags & UNSPLICEABLE) === 0) {
      this.#judge.run();
      this.#splice(row);
    } else {
      cursor.message = messages[row];
      this.#decideSlowly(row);
    }
  }

  #splice(row: number): void {
    if (this.#judge.route !== this.#router.nowhere) {
      words[this.#cursor.row + ROW_MARKS] = this.#judge.keptBy?.marksAddress ?? 0;
      this.#emitter.addRow(row, this.#judge.route);
    }
  }

  /** For lines that are transformed, told of, or beyond the kernel's writer. */
  #decideSlowly(row: number): void {
    const story = this.#onDecision && beginStory(this.#cursor.line(undefined));

    this.#candidate.story = story;
    this.#judge.run();
    const output = this.#judge.route === this.#router.nowhere ? undefined : this.#transformAndSend(row);

    if (story && this.#judge.fate !== 'Held') {
      this.#onDecision!({ ...story, output, sinkUids: [...this.#judge.route.sinkUids] });
    }
  }

  #transformAndSend(row: number): Decision['output'] {
    const cursor = this.#cursor;
    const { line, changedBy } = this.#candidate.rewritten();
    for (const { policy, key } of changedBy) {
      countMatch(tallyOf(policy.counts, key), cursor.now);
    }

    const marks = this.#judge.keptBy?.rule.action.marks;
    const output = marks ? line.with({ marks: { ...line.data.marks, ...marks } }) : line;
    if (line === cursor.line(undefined) && (cursor.flags & UNSPLICEABLE) === 0) {
      this.#splice(row);
    } else {
      this.#emitter.addLine(output, this.#judge.route);
    }
    return output;
  }
}
