// Backslash escapes as JSON writes them, read so that a place in the text can be traced back to the escaped form.
import { BACKSLASH, QUOTE } from '../characters.ts';

const ESCAPE_SEQUENCE = /\\(?:u([0-9a-fA-F]{4})|["\\/bfnrt])/g;
const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Anything that is not an escape stays as it is, so this reads text that was cut or never was JSON. */
export function unescape(raw: string): string {
  if (!raw.includes('\\')) {
    return raw;
  }

  return raw.replace(ESCAPE_SEQUENCE, (escape, hex: string | undefined) =>
    hex ? String.fromCharCode(parseInt(hex, 16)) : (CONTROLS[escape[1]!] ?? escape[1]!),
  );
}

export function escape(text: string): string {
  return /["\\\0-\x1f\ud800-\udfff]/.test(text) ? JSON.stringify(text).slice(1, -1) : text;
}

/** For each offset in `unescape(raw)`, its end included, the offset in `raw`. */
export function rawOffsets(raw: string): Uint32Array {
  const offsets = new Uint32Array(raw.length + 1);
  let count = 0;
  let at = 0;

  for (const { index, 0: found } of raw.matchAll(ESCAPE_SEQUENCE)) {
    while (at <= index) {
      offsets[count++] = at++;
    }
    at = index + found.length;
  }
  while (at <= raw.length) {
    offsets[count++] = at++;
  }
  return offsets.subarray(0, count);
}

/** Where the first unescaped quote from `start` stands, or -1. */
export function closingQuote(text: string, start: number): number {
  for (let at = start; at < text.length; at += text.charCodeAt(at) === BACKSLASH ? 2 : 1) {
    if (text.charCodeAt(at) === QUOTE) {
      return at;
    }
  }
  return -1;
}
