// Says what was probably meant where a value does not fit its schema.
import { z } from 'zod';
import { nearestName } from './nearest.ts';
import type { Path } from '../../crds/path.ts';

type Shape = z.core.JSONSchema.JSONSchema;

export interface Advice {
  path: Path;
  message: string;
}

/** One for each fault. */
export function adviseOn(schema: z.ZodType, value: unknown): Advice[] {
  const issues = schema.safeParse(value, { reportInput: true }).error?.issues ?? [];
  const root = issues.length > 0 ? z.toJSONSchema(schema, { io: 'input' }) : {};

  return issues.flatMap((issue): Advice[] => {
    const path = issue.path as Path;
    if (issue.code === 'unrecognized_keys') {
      return issue.keys.map((key) => ({ path: [...path, key], message: describeField(key, shapeAt(root, path)) }));
    }
    return [{ path, message: describeValue(issue) }];
  });
}

function shapeAt(root: Shape, path: Path): Shape {
  const child = (shape: Shape, step: Path[number]): unknown =>
    typeof step === 'number' ? shape.items : (shape.properties?.[step] ?? shape.additionalProperties);

  return path.reduce<Shape>((shape, step) => (child(shape, step) || {}) as Shape, root);
}

function describeField(key: string, shape: Shape): string {
  const names = Object.keys(shape.properties ?? {});
  const parents = names.filter((name) => Object.hasOwn(shapeAt(shape, [name]).properties ?? {}, key));
  if (parents.length === 1) {
    return `unknown field "${key}"; it belongs under "${parents[0]}"`;
  }

  const nearest = nearestName(key, names);
  return `unknown field "${key}"; ${nearest ? `did you mean "${nearest}"?` : `the fields here are ${names.join(', ')}`}`;
}

function describeValue(issue: z.core.$ZodIssue): string {
  const { code, input, message } = issue;

  if (code === 'invalid_value') {
    const choices = issue.values.map(String);
    const nearest = typeof input === 'string' && nearestName(input, choices);
    const fault = input === undefined ? 'this is missing' : `unknown value ${JSON.stringify(input)}`;
    return `${fault}; ${nearest ? `did you mean "${nearest}"?` : `use ${choices.join(', ')}`}`;
  }
  return (code === 'invalid_type' && describeType(issue.expected, input)) || message;
}

/** It never quotes the value, which may be a Secret's. */
function describeType(expected: string, input: unknown): string | undefined {
  if (input === undefined) {
    return 'this is missing';
  }
  if (expected === 'array') {
    return 'this must be a list: put [ ] around it, or "- " before each item';
  }
  if (expected === 'string' && typeof input !== 'object') {
    return 'this must be text: put it in quotes';
  }
  if (typeof input === 'string' && (expected === 'number' || expected === 'boolean')) {
    return `this must be ${expected === 'number' ? 'a number' : 'true or false'}, without quotes`;
  }
  return undefined;
}
