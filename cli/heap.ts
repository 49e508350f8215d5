import { setFlagsFromString } from 'node:v8';

/** On a machine with much memory, V8 would let the old generation grow fourfold between collections. */
export function collectOften(): void {
  setFlagsFromString('--heap-growing-percent=30');
}

/** Trades a little collecting for tens of MiB on every node. Call it before loading much. */
export function keepHeapSmall(): void {
  collectOften();
  // Left alone, the young generation grows on the garbage of loading and compiling, and never shrinks.
  setFlagsFromString('--semi-space-growth-factor=1');
  // The old one may gather 8 MiB of garbage, however small it is. Collecting sooner keeps a long run as small as a short one.
  setFlagsFromString('--incremental-marking-hard-trigger=30');
}
