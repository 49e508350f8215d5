import type { Literal } from '../match/regex-literals.ts';
import { CASE_MASK } from './layout.ts';

export const VECTOR_BYTES = 16;

/** Text matches when `text & mask` equals `value`. */
export interface MaskedText {
  value: Uint8Array;
  mask: Uint8Array;
}

function isLetter(byte: number): boolean {
  return (byte & CASE_MASK) >= 0x41 && (byte & CASE_MASK) <= 0x5a;
}

export function maskedText({ text, ignoreCase }: Literal): MaskedText {
  const bytes = Buffer.from(text);
  const mask = Uint8Array.from(bytes, (byte) => (ignoreCase && isLetter(byte) ? CASE_MASK : 0xff));

  return { value: mask.map((bits, at) => bits & bytes[at]!), mask };
}
