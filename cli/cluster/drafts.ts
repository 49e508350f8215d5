import { isKind } from '../../crds/kinds.ts';
import { LocalOperator } from '../../operator/local.ts';
import { describeInvalid, reportFindings } from '../resources/findings.ts';
import { loadPaths } from '../resources/load.ts';
import type { Connection } from './connection.ts';

/** A draft with no namespace goes where `kubectl apply` would put it. */
export async function loadDrafts({ namespace, operatorNamespace }: Connection, paths: string[] = []) {
  const loaded = (await loadPaths(paths)).filter(({ object }) => isKind(object.kind));
  const drafts = loaded.map(({ object }) => object);
  if (paths.length > 0 && drafts.length === 0) {
    throw new Error(`there is no LogFilterPolicy or LogSink in ${paths.join(', ')}`);
  }

  for (const draft of drafts) {
    draft.metadata = { namespace, ...draft.metadata };
    // A renamed copy of an applied resource still has its UID, and would take its place.
    delete draft.metadata.uid;
  }

  const invalid = reportFindings(new LocalOperator({ namespace: operatorNamespace }).load(drafts), loaded, false);
  if (invalid.length > 0) {
    throw new Error(describeInvalid(invalid));
  }
  return drafts;
}
