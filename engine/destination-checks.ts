// Each destination's own checks. Its templates are known to compile.
import type { Findings } from '../crds/problem.ts';
import type { SinkSpec, SinkType } from '../crds/sink.ts';
import { parseDuration, parseSize } from '../crds/units.ts';
import { facilityCode, isIndexName, isTopicName, syslogSeverity } from './destination-names.ts';
import { compileTemplate, PLACEHOLDERS } from './template.ts';

type Settings<T extends SinkType> = NonNullable<SinkSpec[T]>;

const TLS_SCHEMES = ['https', 'tls', 'relps'];
const CREDENTIALS = ['auth', 'token', 'apiKey', 'botToken', 'targets'];

class Checker {
  readonly findings: Findings = { errors: [], warnings: [] };
  readonly #root: string;

  constructor(type: SinkType) {
    this.#root = `spec.${type}`;
  }

  refuse(when: unknown, field: string, message: string): void {
    if (when) {
      this.findings.errors.push({ path: `${this.#root}.${field}`, message });
    }
  }

  warn(when: unknown, field: string, message: string): void {
    if (when) {
      this.findings.warnings.push({ path: `${this.#root}.${field}`, message });
    }
  }

  size(field: string, value: string | number | undefined, least: string, most: string): void {
    const outside = value !== undefined && (parseSize(value) < parseSize(least) || parseSize(value) > parseSize(most));
    this.refuse(outside, field, `must be from ${least} to ${most}`);
  }

  duration(field: string, value: string | undefined, least: string, most: string): void {
    const milliseconds = parseDuration(value ?? least);
    const outside = milliseconds < parseDuration(least) || milliseconds > parseDuration(most);
    this.refuse(outside, field, `must be from ${least} to ${most}`);
  }
}

const schemeOf = (url: string | undefined): string | undefined => url?.slice(0, url.indexOf(':'));
const constantOf = (text: string | undefined): string | undefined => text && compileTemplate(text).constant;

/** The text with a harmless letter for each placeholder, so that what stands around them can be checked. */
function outlineOf(text: string): string {
  return text.replace(PLACEHOLDERS, (each) => compileTemplate(each).constant ?? 'x');
}

function checkTransport(settings: Record<string, unknown>, check: Checker): void {
  const scheme = schemeOf((settings.url ?? settings.endpoint) as string | undefined);
  const plain = scheme !== undefined && !TLS_SCHEMES.includes(scheme);
  const tls = settings.tls as Settings<'http'>['tls'];
  const tokenUrl = (settings.auth as Settings<'http'>['auth'])?.oauth2?.tokenUrl;

  check.refuse(
    tls && plain && schemeOf(tokenUrl) !== 'https',
    'tls',
    `has no effect, as ${scheme}:// does not use TLS`,
  );
  check.warn(tls?.insecureSkipVerify, 'tls.insecureSkipVerify', 'anyone on the way can read these logs; set tls.ca');
  check.warn(
    !plain && schemeOf(tokenUrl) === 'http',
    'auth.oauth2.tokenUrl',
    'gets the client secret unencrypted over http://',
  );
  for (const field of CREDENTIALS) {
    check.warn(plain && settings[field], field, `is sent unencrypted over ${scheme}://`);
  }
}

function checkSyslog(syslog: Settings<'syslog'>, check: Checker): void {
  const scheme = schemeOf(syslog.url);
  const relp = scheme?.startsWith('relp');
  const noFacility = 'is not a facility: use a name such as user, daemon or local0, or 0 to 23';

  check.size('maxSize', syslog.maxSize, '480', scheme === 'udp' ? '65507' : relp ? '128Ki' : '1Mi');
  check.refuse(relp && !new URL(syslog.url!).port, 'url', 'needs a port: RELP has no standard one');
  check.refuse(syslog.framing && (relp || scheme === 'udp'), 'framing', `has no effect over ${scheme}://`);
  check.refuse(syslog.auth && scheme && !scheme.startsWith('http'), 'auth', 'is only for http:// and https://');

  const only5424 = ['msgId', 'structuredData', 'byteOrderMark'] as const;
  const header = ['severity', 'facility', 'facilityMap', 'hostname', 'appName', 'procId'] as const;
  for (const field of { RFC5424: [], RFC3164: only5424, Raw: [...only5424, ...header] }[syslog.format]) {
    check.refuse(syslog[field] !== undefined, field, `has no effect in the format ${syslog.format}`);
  }

  const severity = constantOf(syslog.severity);
  const facility = syslog.facilityMap ? undefined : constantOf(syslog.facility);
  check.refuse(severity && !syslogSeverity(severity), 'severity', 'is not a level: use a name such as info, or 0 to 7');
  check.refuse(facility && facilityCode(facility) === undefined, 'facility', noFacility);
  for (const [key, value] of Object.entries(syslog.facilityMap ?? {})) {
    check.refuse(facilityCode(value) === undefined, `facilityMap.${key}`, noFacility);
  }

  const ids = (syslog.structuredData ?? []).map(({ id }) => id);
  for (const [index, id] of ids.entries()) {
    check.refuse(id && ids.indexOf(id) < index, `structuredData[${index}].id`, 'is used twice');
  }
}

function checkKafka({ topic, fallbackTopic, sasl, tls }: Settings<'kafka'>, check: Checker): void {
  const illegal = 'is not a topic name: use 1 to 249 letters, digits, ".", "_" and "-"';

  check.refuse(!isTopicName(outlineOf(topic)), 'topic', illegal);
  check.refuse(fallbackTopic !== undefined && !isTopicName(fallbackTopic), 'fallbackTopic', illegal);
  check.warn(
    constantOf(topic) === undefined && fallbackTopic === undefined,
    'topic',
    'with no fallbackTopic, a line that gives an illegal name is rejected, and one whose topic is missing holds the sink',
  );
  check.warn(sasl?.mechanism === 'PLAIN' && !tls, 'sasl', 'the password is sent unencrypted; set tls');
}

function checkS3(s3: Settings<'s3'>, check: Checker): void {
  const key = outlineOf(s3.key);

  check.refuse(/^\/|(^|\/)\.{1,2}\//.test(key), 'key', 'cannot start with "/", or hold a "." or ".." segment');
  check.refuse(Buffer.byteLength(key) > 900, 'key', 'is longer than 900 bytes');
  check.size('maxSize', s3.maxSize, '1Ki', '64Mi');
  check.duration('maxAge', s3.maxAge, '100ms', '1d');
  check.duration('period', s3.period, '1s', '1d');
}

function checkWebhook({ url }: { url?: string | undefined }, check: Checker): void {
  check.warn(url, 'url', 'anyone who can read this sink can post to the channel; use urlFrom');
}

const CHECKS: { [T in SinkType]?: (settings: Settings<T>, check: Checker) => void } = {
  syslog: checkSyslog,
  kafka: checkKafka,
  s3: checkS3,
  discord: checkWebhook,
  slack: checkWebhook,
  http({ batch, timeout }, check) {
    check.size('batch.maxSize', batch.maxSize, '1', '16Mi');
    check.duration('batch.maxWait', batch.maxWait, '0ms', '1d');
    check.duration('timeout', timeout, '1ms', '1h');
  },
  file({ path, maxSize, maxAge }, check) {
    check.refuse(/(^|\/)\.\.(\/|$)/.test(outlineOf(path)), 'path', 'cannot hold a ".." segment');
    check.refuse(/(^|\/)$/.test(path), 'path', 'must name a file, not a folder');
    check.refuse(parseSize(maxSize) === 0, 'maxSize', 'must be more than 0');
    check.refuse(
      maxAge && parseDuration(maxAge) === 0,
      'maxAge',
      'would remove every file at once; to keep them, leave it out',
    );
  },
  elasticsearch({ index }, check) {
    const rule = 'use lower case, none of \\ / * ? " < > | , # : + or spaces, and start with neither "-" nor "_"';
    check.refuse(!isIndexName(outlineOf(index)), 'index', `is not an index name: ${rule}`);
  },
  loki({ labels, maxLineSize }, check) {
    check.refuse(Object.keys(labels).length === 0, 'labels', 'Loki needs at least one label');
    check.size('maxLineSize', maxLineSize, '64', '2Mi');
  },
  splunk: ({ indexerAck }, check) => check.duration('indexerAck.timeout', indexerAck?.timeout, '1s', '1h'),
  clickhouse: ({ columns }, check) => check.refuse(columns && Object.keys(columns).length === 0, 'columns', 'is empty'),
  socket: ({ url }, check) => check.refuse(!new URL(url).port, 'url', 'needs a port'),
  statsd: ({ interval }, check) => check.duration('interval', interval, '100ms', '1h'),
};

export function checkDestination<T extends SinkType>(type: T, spec: SinkSpec): Findings {
  const check = new Checker(type);
  const settings = spec[type] as Settings<T>;

  checkTransport(settings, check);
  CHECKS[type]?.(settings, check);
  return check.findings;
}
