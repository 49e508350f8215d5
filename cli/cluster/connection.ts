// Reaches the API server as kubectl would: with the user's kubeconfig, and so with the user's rights.
import type { Cluster } from '@kubernetes/client-node';
import { Api } from '../../operator/kubernetes/api.ts';
import type { ClusterFlags } from '../commands/cluster-flags.ts';
import { causeOf } from '../file-errors.ts';
import { loadKubeconfig } from './kubeconfig.ts';

export interface Connection {
  api: Api;
  /** From -n, or else the context. */
  namespace: string;
  /** Where to look: undefined is everywhere. */
  scope: string | undefined;
  operatorNamespace: string;
}

/** Runs `work`, and closes the connection after it. */
export async function withCluster<T>(flags: ClusterFlags, work: (connection: Connection) => Promise<T>): Promise<T> {
  const config = loadKubeconfig(flags);
  const namespace = flags.namespace ?? config.getContextObject(config.getCurrentContext())?.namespace ?? 'default';
  const scope = flags.allNamespaces ? undefined : namespace;
  const api = new Api(config);

  try {
    return await work({ api, namespace, scope, operatorNamespace: flags.operatorNamespace });
  } catch (error) {
    const { syscall } = error as NodeJS.ErrnoException;
    const unreachable = syscall === 'connect' || syscall === 'getaddrinfo';
    throw unreachable
      ? new Error(`cannot reach ${describeRoute(config.getCurrentCluster()!)}: ${causeOf(error as Error)}`)
      : error;
  } finally {
    api.close();
  }
}

/** A proxy's address may hold a password, so only its host is shown. */
function describeRoute({ server, proxyUrl }: Cluster): string {
  return proxyUrl ? `${server} through the proxy ${new URL(proxyUrl).host}` : server;
}
