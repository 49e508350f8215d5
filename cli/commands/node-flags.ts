// The flags of both commands that read a node's logs: `sidecar` and `run`.
import type { Command } from 'commander';
import type { SidecarOptions } from '../../sidecar/api.ts';
import { listFlag, sizeFlag } from './service-flags.ts';

export interface NodeFlags {
  maxDiskSize: number;
  maxPinnedSize: number;
  syslog?: string[];
  syslogCertFile?: string;
  syslogKeyFile?: string;
  syslogClientCaFile?: string;
}

export function declareNodeFlags(command: Command): Command {
  return command
    .addOption(sizeFlag('--max-disk-size <size>', 'the cap on all disk queues together', '4Gi'))
    .addOption(sizeFlag('--max-pinned-size <size>', 'the cap on deleted log files held open', '1Gi'))
    .addOption(listFlag('--syslog <url>', 'listen for syslog at udp://, tcp:// or tls://HOST:PORT'))
    .option('--syslog-cert-file <file>', 'the certificate of tls:// listeners')
    .option('--syslog-key-file <file>', 'its private key')
    .option('--syslog-client-ca-file <file>', 'require senders to show a certificate from this CA');
}

export function nodeOptions(flags: NodeFlags): Pick<SidecarOptions, 'maxDiskBytes' | 'maxPinnedBytes' | 'syslog'> {
  const { syslog: urls, syslogCertFile: certFile, syslogKeyFile: keyFile, syslogClientCaFile: clientCaFile } = flags;

  return {
    maxDiskBytes: flags.maxDiskSize,
    maxPinnedBytes: flags.maxPinnedSize,
    syslog: urls && { urls, certFile, keyFile, clientCaFile },
  };
}
