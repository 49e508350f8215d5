// The kinds of flag that several commands share.
import { InvalidArgumentError, Option } from 'commander';
import { parseSize } from '../../crds/units.ts';

export function listFlag(flags: string, description: string, check = (text: string): string => text): Option {
  const append = (value: string, earlier: string[] = []): string[] => [...earlier, check(value)];

  return new Option(flags, `${description}; may be repeated`).argParser(append);
}

export function sizeFlag(flags: string, description: string, preset: string): Option {
  return new Option(flags, description).default(parseSize(preset), preset).argParser((text) => {
    try {
      return parseSize(text);
    } catch (error) {
      throw new InvalidArgumentError((error as Error).message);
    }
  });
}

export function countFlag(flags: string, description: string, preset: number, least = 0): Option {
  return new Option(flags, description).default(preset).argParser((text) => {
    if (!/^\d+$/.test(text) || Number(text) < least) {
      throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
    }
    return Number(text);
  });
}

export function logLevelFlag(): Option {
  return new Option('--log-level <level>', 'how much to log')
    .choices(['debug', 'info', 'warn', 'error'])
    .default('info');
}
