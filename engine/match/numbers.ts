// Numbers compare exactly, however many digits they have.

const NUMBER = /^([+-]?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;

export interface Bound {
  text: string;
  value: number;
  inclusive: boolean;
}

export interface NumberRange {
  low?: Bound | undefined;
  high?: Bound | undefined;
}

export function isNumber(text: string): boolean {
  return NUMBER.test(text);
}

export function bound(text: string, inclusive: boolean): Bound {
  return { text, value: Number(text), inclusive };
}

/** The number as sign × 0.DIGITS × 10^exponent, with no zero in front of the digits. */
function normalise(text: string): { sign: number; digits: string; exponent: number } {
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(text)!;
  const digits = (whole + fraction).replace(/^0+/, '');

  return {
    sign: digits === '' ? 0 : sign === '-' ? -1 : 1,
    digits,
    exponent: Number(exponent) + digits.length - fraction.length,
  };
}

function compareExactly(leftText: string, rightText: string): number {
  const left = normalise(leftText);
  const right = normalise(rightText);
  if (left.sign !== right.sign || left.sign === 0) {
    return left.sign - right.sign;
  }
  if (left.exponent !== right.exponent) {
    return left.sign * (left.exponent - right.exponent);
  }

  const width = Math.max(left.digits.length, right.digits.length);
  const leftDigits = left.digits.padEnd(width, '0');
  const rightDigits = right.digits.padEnd(width, '0');
  return leftDigits === rightDigits ? 0 : left.sign * (leftDigits < rightDigits ? -1 : 1);
}

export function isInRange(text: string, { low, high }: NumberRange): boolean {
  if (!isNumber(text)) {
    return false;
  }

  // Rounding keeps order, so only a tie needs the digits.
  const value = Number(text);
  const passes = (limit: Bound, side: number): boolean => {
    const order = value === limit.value ? compareExactly(text, limit.text) : value - limit.value;
    return order === 0 ? limit.inclusive : order * side > 0;
  };
  return (!low || passes(low, 1)) && (!high || passes(high, -1));
}
