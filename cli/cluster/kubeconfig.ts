// Finds and reads the user's kubeconfig as kubectl does.
import { existsSync } from 'node:fs';
import type { RequestOptions } from 'node:https';
import { delimiter } from 'node:path';
import { KubeConfig } from '@kubernetes/client-node';
import type { ClusterFlags } from '../commands/cluster-flags.ts';

/** What the client library makes up when it finds no kubeconfig. */
const MADE_UP = { server: 'http://localhost:8080', context: 'loaded-context' };

class UserConfig extends KubeConfig {
  actAs: string | undefined;

  override async applyToHTTPSOptions(options: RequestOptions): Promise<void> {
    await super.applyToHTTPSOptions(options);
    if (this.actAs) {
      options.headers = { ...options.headers, 'Impersonate-User': this.actAs };
    }
  }
}

export function loadKubeconfig({ kubeconfig, context, as }: ClusterFlags): KubeConfig {
  const config = new UserConfig();
  config.actAs = as;

  try {
    if (kubeconfig) {
      config.loadFromFile(kubeconfig);
    } else if (process.env.KUBECONFIG) {
      config.loadFromOptions(mergeFiles(process.env.KUBECONFIG.split(delimiter)));
    } else {
      config.loadFromDefault();
    }
  } catch (error) {
    // The rest of a YAML error quotes the file, credentials and all.
    throw new Error(`cannot read the kubeconfig: ${(error as Error).message.split('\n')[0]}`, { cause: error });
  }

  config.setCurrentContext(chooseContext(config, context));
  return config;
}

/** The first file to set something wins. The library's own merge refuses a missing file, or a name used in two. */
function mergeFiles(paths: string[]) {
  const files = paths.filter(existsSync).map((path) => {
    const file = new KubeConfig();
    file.loadFromFile(path);
    return file;
  });

  return {
    clusters: files.flatMap(({ clusters }) => clusters),
    users: files.flatMap(({ users }) => users),
    contexts: files.flatMap(({ contexts }) => contexts),
    currentContext: files.find(({ currentContext }) => currentContext)?.currentContext ?? '',
  };
}

function chooseContext(config: KubeConfig, wanted = config.getCurrentContext()): string {
  const names = [...new Set(config.getContexts().map(({ name }) => name))];
  const isMadeUp =
    config.getCurrentContext() === MADE_UP.context && config.getCurrentCluster()?.server === MADE_UP.server;

  if (isMadeUp || names.length === 0) {
    throw new Error('there is no kubeconfig with a context: set KUBECONFIG, or give --kubeconfig');
  }
  if (!wanted) {
    throw new Error(`the kubeconfig has no current context; give --context with one of ${names.join(', ')}`);
  }
  if (!names.includes(wanted)) {
    throw new Error(`the kubeconfig has no context "${wanted}"; it has ${names.join(', ')}`);
  }
  return wanted;
}
