// Splits input into rows. The input must end in a newline.
import {
  INVALID_UTF8,
  MAX_ROWS,
  PARTIAL,
  ROW_END,
  ROW_FLAGS,
  ROW_START,
  ROW_TIME_END,
  ROW_TIME_START,
  ROW_WORDS,
  SPLIT_ROWS,
  STDERR,
  TORN,
  UNWRAPPED,
} from '../layout';
import { byteAt, COLON, NEWLINE, setWord, SPACE, word } from './bytes';
import { unwrap } from './docker';
import { checkText, unusualBits } from './text';
import { skipTime } from './time';
import { NEWLINES, vector } from './vectors';

/** " stdout " and " stderr ", as little-endian words. */
const STDOUT_WORD: u64 = (u64(0x2074756f) << 32) | 0x64747320;
const STDERR_WORD: u64 = (u64(0x20727265) << 32) | 0x64747320;

const LETTER_F = 0x46;
const LETTER_P = 0x50;

let stoppedAt = 0;

/** Where the last split stopped, which is before the input's end when the rows ran out. */
export function splitEnd(): i32 {
  return stoppedAt;
}

/** Fills in a row's time, flags and start from the header at `start`. False when there is none. */
function readHeader(row: i32, start: i32): bool {
  const timeEnd = skipTime(start);
  const stream = load<u64>(timeEnd);
  const tag = byteAt(timeEnd + 8);
  if (!timeEnd || (stream !== STDOUT_WORD && stream !== STDERR_WORD) || (tag !== LETTER_F && tag !== LETTER_P)) {
    return false;
  }

  let at = timeEnd + 9;
  if (byteAt(at) === COLON) {
    while (byteAt(at) > SPACE) {
      at++;
    }
  }
  // conmon can end an empty line without the space.
  if (byteAt(at) === SPACE) {
    at++;
  } else if (byteAt(at) !== NEWLINE) {
    return false;
  }

  setWord(row, ROW_START, at);
  setWord(row, ROW_TIME_START, start);
  setWord(row, ROW_TIME_END, timeEnd);
  setWord(row, ROW_FLAGS, (stream === STDERR_WORD ? STDERR : 0) | (tag === LETTER_P ? PARTIAL : 0));
  return true;
}

/** Finds the end of a row that has its start, and returns where the next line begins. */
function finishRow(row: i32): i32 {
  const start = word(row, ROW_START);
  let unusual = 0;
  let at = start;

  while (true) {
    const bytes = v128.load(at);
    const newlines = i8x16.bitmask(i8x16.eq(bytes, vector(NEWLINES)));
    unusual |= unusualBits(bytes);
    if (newlines) {
      at += ctz(newlines);
      break;
    }
    at += 16;
  }

  setWord(row, ROW_END, at);
  if (unusual) {
    setWord(row, ROW_FLAGS, word(row, ROW_FLAGS) | checkText(start, at));
  }
  return at + 1;
}

function split(start: i32, end: i32, isCri: bool): i32 {
  let at = start;
  let count = 0;

  for (; at < end && count < MAX_ROWS; count++) {
    const row = SPLIT_ROWS + count * ROW_WORDS * 4;
    if (!isCri || !readHeader(row, at)) {
      setWord(row, ROW_START, at);
      setWord(row, ROW_FLAGS, isCri ? TORN : 0);
    }
    at = finishRow(row);
  }

  stoppedAt = at;
  return count;
}

export function splitCri(start: i32, end: i32): i32 {
  return split(start, end, true);
}

/** Leaves the rows' times to the caller. */
export function splitPlain(start: i32, end: i32): i32 {
  return split(start, end, false);
}

/** The rows' text stands in UNWRAPPED. A row that it could not read is TORN, and spans the whole line. */
export function splitDocker(start: i32, end: i32): i32 {
  const count = split(start, end, false);
  let out = UNWRAPPED;

  for (let row = SPLIT_ROWS; row < SPLIT_ROWS + count * ROW_WORDS * 4; row += ROW_WORDS * 4) {
    if (!(word(row, ROW_FLAGS) & INVALID_UTF8) && unwrap(row, out)) {
      out = word(row, ROW_END) + 1;
    } else {
      setWord(row, ROW_FLAGS, TORN);
    }
  }
  return count;
}
