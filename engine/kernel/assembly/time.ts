import { byteAt, COLON, DOT, isDigit, MINUS, PLUS } from './bytes';
import { digitBits, TIME_SHAPE, vector } from './vectors';

/** Which of the bytes of "2026-12-20T10:00:00" are digits, and which of the first 16 are not. */
const TIME_DIGITS = 0b110_1101_1011_0110_1111;
const TIME_SEPARATORS = 0b0010_0100_1001_0000;
const SECONDS_END = 19;
const LETTER_Z = 0x5a;

function isTwoDigits(at: i32): bool {
  return isDigit(byteAt(at)) && isDigit(byteAt(at + 1));
}

/** The end of the RFC 3339 time at `start`, or 0. A time that passes can be put in JSON unescaped. */
export function skipTime(start: i32): i32 {
  const head = v128.load(start);
  const digits = digitBits(head) | (digitBits(v128.load(start + 16)) << 16);
  const separators = i8x16.bitmask(i8x16.eq(head, vector(TIME_SHAPE))) & TIME_SEPARATORS;
  if ((digits & TIME_DIGITS) !== TIME_DIGITS || separators !== TIME_SEPARATORS || byteAt(start + 16) !== COLON) {
    return 0;
  }

  let at = start + SECONDS_END;
  if (byteAt(at) === DOT) {
    const fraction = ctz(~(digits >>> (SECONDS_END + 1)));
    if (fraction === 0) {
      return 0;
    }
    at += 1 + fraction;
  }

  const zone = byteAt(at);
  if (zone === LETTER_Z) {
    return at + 1;
  }
  const isOffset = (zone === PLUS || zone === MINUS) && isTwoDigits(at + 1) && byteAt(at + 3) === COLON;
  return isOffset && isTwoDigits(at + 4) ? at + 6 : 0;
}
