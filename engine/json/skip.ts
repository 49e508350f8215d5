import { CLOSE_BRACE, COLON, OPEN_BRACE, QUOTE } from '../characters.ts';
import { closingQuote } from '../parse/escapes.ts';

const COMMA = 0x2c;
/** With this bit set, a bracket reads as the brace of its side. */
const BRACE_BIT = 0x20;

/** In valid JSON, where the key or value at `start` ends, with any spacing after it. It builds nothing. */
export function endOfValue(json: string, start: number): number {
  let depth = 0;
  let at = start;

  for (; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) {
      const closing = closingQuote(json, at + 1);
      at = closing < 0 ? json.length : closing;
    } else if ((code | BRACE_BIT) === OPEN_BRACE) {
      depth++;
    } else if ((code | BRACE_BIT) === CLOSE_BRACE ? --depth < 0 : depth === 0 && (code === COMMA || code === COLON)) {
      break;
    }
  }
  return at;
}
