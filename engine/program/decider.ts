// Decides one source's lines, a block at a time. This is "what happens to a line".
import type { Outcome } from '../../crds/policy-test.ts';
import { tallyKey } from '../../crds/report.ts';
import { Verdict } from '../actions/action.ts';
import { endAllowance, isTimeToLook, OutOfTime, startAllowance } from '../allowance.ts';
import type { Damage, Decision, Message } from '../api.ts';
import { bytesInRows } from '../framing/rows.ts';
import { kernel, loadProgram, words } from '../kernel/kernel.ts';
import * as layout from '../kernel/layout.ts';
import { CursorCandidate, type CandidateParts } from './candidate.ts';
import { countDrop, countMatch, tallyOf } from './counts.ts';
import type { Cursor } from './cursor.ts';
import type { Emitter } from './emitter.ts';
import { SESSION_RULE, type CompiledPolicy, type Counted } from './policy.ts';
import type { Program, Step } from './program.ts';
import type { Rewriter } from './rewriter.ts';
import type { Route, Router } from './router.ts';
import { SettledRows } from './settled.ts';
import { beginStory, noteMatch, noteOutcome } from './story.ts';

const { CANDIDATES, ROW_CANDIDATES, ROW_MARKS, ROW_WORDS, ROWS, UNSPLICEABLE } = layout;

/** A line that would be dropped may wait for its session instead, and is spared when there is no room or no time. */
type Fate = Outcome | 'Held' | 'Spared';

export interface DeciderParts extends CandidateParts {
  policies: CompiledPolicy[];
  emitter: Emitter;
  now: () => number;
  damage: Damage;
  onDecision: ((decision: Decision) => void) | undefined;
}

export class Decider {
  readonly #policies: CompiledPolicy[];
  readonly #program: Program;
  readonly #cursor: Cursor;
  readonly #candidate: CursorCandidate;
  readonly #router: Router;
  readonly #rewriter: Rewriter;
  readonly #emitter: Emitter;
  readonly #settled: SettledRows;
  readonly #now: () => number;
  readonly #damage: Damage;
  readonly #onDecision: DeciderParts['onDecision'];

  // What is known so far of the line being decided.
  #route: Route;
  #fate: Fate = 'Kept';
  #keptBy: Step | undefined;
  #lastMatched: CompiledPolicy | undefined;

  constructor(parts: DeciderParts) {
    this.#policies = parts.policies;
    this.#program = parts.program;
    this.#cursor = parts.cursor;
    this.#candidate = new CursorCandidate(parts);
    this.#router = parts.router;
    this.#rewriter = parts.rewriter;
    this.#emitter = parts.emitter;
    this.#settled = new SettledRows(parts.program.steps, parts.emitter, parts.router.kept);
    this.#now = parts.now;
    this.#damage = parts.damage;
    this.#onDecision = parts.onDecision;
    this.#route = parts.router.nowhere;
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
      this.#runSteps();
      this.#splice(row);
    } else {
      cursor.message = messages[row];
      this.#decideSlowly(row);
    }
  }

  /** Tries the steps that the kernel could not rule out, until one decides. */
  #runSteps(): void {
    const { steps } = this.#program;
    const candidates = words[this.#cursor.row + ROW_CANDIDATES]!;
    let firstOpen = 0;
    let isTeams = false;

    this.#route = this.#router.nowhere;
    this.#keptBy = undefined;
    this.#lastMatched = undefined;

    for (let at = CANDIDATES / 4; at < CANDIDATES / 4 + candidates; at++) {
      const index = words[at]! >> 1;
      const step = steps[index]!;
      if (index < firstOpen) {
        continue;
      }

      // A namespace's steps stand together, between the Admin and the Baseline ones.
      if (step.isTeams !== isTeams) {
        isTeams = step.isTeams;
        this.#setAllowance(isTeams);
      }

      const fate = this.#try(step, (words[at]! & 1) === 1);
      if (fate !== undefined && !step.policy.dryRun) {
        this.#settle(step, fate);
        return;
      }
      firstOpen = fate === undefined ? firstOpen : step.policyEnd;
    }

    this.#settle(undefined, 'Kept');
  }

  #setAllowance(isLimited: boolean): void {
    if (isLimited) {
      startAllowance(this.#now);
    } else {
      endAllowance();
    }
  }

  /** Undefined when the line goes on. */
  #try(step: Step, isKnownToHold: boolean): Fate | undefined {
    try {
      return isKnownToHold || this.#matches(step) ? this.#act(step) : undefined;
    } catch (error) {
      if (!(error instanceof OutOfTime)) {
        endAllowance();
        throw error;
      }

      this.#damage.overTime++;
      this.#noteFate(step.policy, { name: '(out of time)' }, 'Kept');
      return 'Spared';
    }
  }

  #matches({ probe, test, policy }: Step): boolean {
    if (probe === undefined) {
      return test(this.#cursor);
    }

    this.#candidate.parser = policy.parser;
    return probe(this.#candidate);
  }

  #act(step: Step): Fate | undefined {
    const { policy, rule } = step;
    const candidate = this.#candidate;

    candidate.parser = policy.parser;
    policy.counts.matched += Number(policy !== this.#lastMatched);
    this.#lastMatched = policy;
    this.#noteMatch(policy, rule);

    for (const { exclusion, test } of step.exclusions) {
      if (test(this.#cursor)) {
        this.#noteMatch(policy, exclusion);
        return this.#drop(step, exclusion);
      }
    }

    switch (rule.action.apply(candidate)) {
      case Verdict.Pass:
        return undefined;
      case Verdict.Copy:
        this.#route = policy.dryRun ? this.#route : this.#router.union(this.#route, this.#router.named(rule.sinkUids));
        return undefined;
      case Verdict.Keep:
        if (rule.keepsSession) {
          policy.sessions?.keep(candidate);
        }
        return this.#noteFate(policy, rule, 'Kept');
      case Verdict.Drop:
        return this.#drop(step, rule);
      case Verdict.Aggregate:
        this.#countDrop(step, rule);
        return this.#noteFate(policy, rule, 'Aggregated');
      case Verdict.Archive:
        return this.#noteFate(policy, rule, this.#router.archived.sinkUids.length > 0 ? 'Archived' : 'Kept');
      case Verdict.Route:
        return this.#noteFate(policy, rule, this.#router.named(rule.sinkUids).sinkUids.length > 0 ? 'Routed' : 'Kept');
    }
  }

  #drop(step: Step, by: Counted): Fate {
    const { policy } = step;
    this.#noteFate(policy, by, 'Dropped');

    const holding = by.key === tallyKey.collect ? undefined : policy.sessions?.hold(this.#candidate, by.key);
    if (holding === 'held') {
      return 'Held';
    }
    if (holding === 'full') {
      this.#noteFate(policy, { name: SESSION_RULE }, 'Kept');
      return 'Spared';
    }

    this.#countDrop(step, by);
    return 'Dropped';
  }

  #countDrop({ policy, rule }: Step, by: Counted): void {
    const size = this.#cursor.end - this.#cursor.start;
    countDrop(policy.counts, size);
    countDrop(rule.tally, size);
    if (by !== rule) {
      countDrop(by.tally, size);
    }
  }

  #settle(step: Step | undefined, fate: Fate): void {
    const router = this.#router;
    this.#fate = fate;
    endAllowance();

    if (fate === 'Kept' || fate === 'Spared') {
      this.#keptBy = fate === 'Kept' ? step : undefined;
      this.#route = router.union(this.#route, router.kept);
    } else if (fate === 'Archived' || fate === 'Routed') {
      this.#route = router.union(
        this.#route,
        fate === 'Archived' ? router.archived : router.named(step!.rule.sinkUids),
      );
    }
  }

  #splice(row: number): void {
    if (this.#route !== this.#router.nowhere) {
      words[this.#cursor.row + ROW_MARKS] = this.#keptBy?.marksAddress ?? 0;
      this.#emitter.addRow(row, this.#route);
    }
  }

  /** For lines that are transformed, told of, or beyond the kernel's writer. */
  #decideSlowly(row: number): void {
    const story = this.#onDecision && beginStory(this.#cursor.line(undefined));

    this.#candidate.story = story;
    this.#runSteps();
    const output = this.#route === this.#router.nowhere ? undefined : this.#transformAndSend(row);

    if (story && this.#fate !== 'Held') {
      this.#onDecision!({ ...story, output, sinkUids: [...this.#route.sinkUids] });
    }
  }

  #transformAndSend(row: number): Decision['output'] {
    const cursor = this.#cursor;
    const { line, changedBy } = this.#candidate.rewritten();
    for (const { policy, key } of changedBy) {
      countMatch(tallyOf(policy.counts, key), cursor.now);
    }

    const marks = this.#keptBy?.rule.action.marks;
    const output = marks ? line.with({ marks: { ...line.data.marks, ...marks } }) : line;
    if (line === cursor.line(undefined) && (cursor.flags & UNSPLICEABLE) === 0) {
      this.#splice(row);
    } else {
      this.#emitter.addLine(output, this.#route);
    }
    return output;
  }

  #noteMatch(policy: CompiledPolicy, { tally, name }: Counted): void {
    countMatch(tally, this.#cursor.now);
    noteMatch(this.#candidate.story, policy, name);
  }

  #noteFate(policy: CompiledPolicy, { name }: { name: string }, outcome: Outcome): Outcome {
    noteOutcome(this.#candidate.story, policy, name, outcome);
    return outcome;
  }
}
