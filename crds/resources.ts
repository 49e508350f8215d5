import { z } from 'zod';
import { objectName } from './fields.ts';
import { API_VERSION } from './names.ts';
import { policySpec } from './policy.ts';
import { sinkSpec } from './sink.ts';
import { policyStatus, sinkStatus } from './status.ts';

const apiVersion = z.literal(API_VERSION).describe('The API group and version.');

const metadata = z
  .looseObject({
    name: objectName.describe('A name, unique in the namespace.'),
    namespace: objectName.optional().describe("A team's namespace, or the operator's own for a cluster-wide resource."),
    uid: z.string().optional().describe('Set by the API server. Counts start again with a new one.'),
    generation: z.int().optional().describe('Set by the API server. It grows with each change to the spec.'),
  })
  .describe('Standard object metadata.');

const logFilterPolicy = z
  .strictObject({
    apiVersion,
    kind: z.literal('LogFilterPolicy').describe('The kind of resource.'),
    metadata,
    spec: policySpec.prefault({}).describe('Which lines to keep, drop, change or send elsewhere.'),
    status: policyStatus.optional().describe('What the policy has done. Written by the operator.'),
  })
  .describe("Rules for the log lines of its namespace or, in the operator's namespace, of the whole cluster.");

const logSink = z
  .strictObject({
    apiVersion,
    kind: z.literal('LogSink').describe('The kind of resource.'),
    metadata,
    spec: sinkSpec.describe('Which lines go where.'),
    status: sinkStatus.optional().describe('What the sink has delivered. Written by the operator.'),
  })
  .describe("A destination for the log lines of its namespace or, in the operator's namespace, of the whole cluster.");

export const resourceSchemas = { LogFilterPolicy: logFilterPolicy, LogSink: logSink };

export type LogFilterPolicy = z.infer<typeof logFilterPolicy>;
export type LogSink = z.infer<typeof logSink>;
export type Resource = LogFilterPolicy | LogSink;
