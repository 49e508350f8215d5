// Results go to standard output; notices and progress go to standard error.
import { once } from 'node:events';
import { styleText } from 'node:util';
import { printable } from './printable.ts';

type Style = Parameters<typeof styleText>[0];

const ERASE_LINE = '\r\x1b[K';
const PROGRESS_INTERVAL_MS = 200;
/** Quick work shows no progress at all. */
const PROGRESS_DELAY_MS = 700;

let progressIsShown = false;

/** Colours text for a terminal that wants colours. */
export function paint(style: Style, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text, { validateStream: false }) : text;
}

export function print(data: string | Uint8Array): void {
  if (process.stdout.isTTY) {
    eraseProgress();
  }
  process.stdout.write(data);
}

/** Resolves when a slow reader has caught up, so that output never piles up in memory. */
export async function outputDrained(): Promise<void> {
  if (process.stdout.writableNeedDrain) {
    await once(process.stdout, 'drain');
  }
}

export function notify(text: string): void {
  eraseProgress();
  process.stderr.write(`${printable(text)}\n`);
}

/** A reader that has seen enough, as `head` does, is no error. */
export function endQuietlyOnClosedPipe(): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') {
      notify(`error: cannot write the output: ${error.message}`);
      process.exitCode = 1;
    }
    process.exit();
  });
}

/** Keeps one line of progress on a terminal while `work` lasts. */
export async function withProgress<T>(describe: () => string, work: () => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') {
    return work();
  }

  const start = Date.now();
  const timer = setInterval(() => {
    const text = Date.now() - start >= PROGRESS_DELAY_MS ? printable(describe()) : '';
    if (text) {
      process.stderr.write(`${ERASE_LINE}${text.slice(0, (process.stderr.columns || 80) - 1)}`);
      progressIsShown = true;
    }
  }, PROGRESS_INTERVAL_MS);

  try {
    return await work();
  } finally {
    clearInterval(timer);
    eraseProgress();
  }
}

function eraseProgress(): void {
  if (progressIsShown) {
    process.stderr.write(ERASE_LINE);
    progressIsShown = false;
  }
}
