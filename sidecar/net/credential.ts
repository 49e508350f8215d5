import type { SecretValue } from '../../crds/fields.ts';
import type { DestinationContext } from '../sinks/destination.ts';

/** A Secret made with `echo` or an editor ends in a line break that is no part of the credential. */
export function credential(context: DestinationContext, value: SecretValue): string {
  return context.secret(value).replace(/^\uFEFF|[\r\n]+$/g, '');
}
