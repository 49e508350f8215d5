// Bundles the compiled command, since Node takes longer to find and load 200 small modules than to run them.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';

const FOLDER = 'dist/bin';

/** Only its KubeConfig is used. Loaded whole it takes 75 MiB and most of a second; cut down to that, 8 MiB. */
const CLIENT = '@kubernetes/client-node';

/** Every other package stays outside, where it can be updated. */
function isExternal(name, importer = '') {
  const isFile = name.startsWith('.') || isAbsolute(name);
  return !isFile && name !== CLIENT && !packageFolderOf(importer);
}

/** For a file of a package that this project depends on. The project itself may be built inside a node_modules. */
function packageFolderOf(file) {
  const inside = file.slice(process.cwd().length).replaceAll('\\', '/');
  return /^\/(.*node_modules\/(?:@[^/]+\/)?[^/]+)/.exec(inside)?.[1];
}

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));

  return [`# ${name} ${version} (${license})`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join(
    '\n\n',
  );
}

export async function bundleCommand() {
  const { output } = await build({
    input: { main: './dist/cli/main.js', child: './dist/operator/checking/child.js' },
    platform: 'node',
    // So that no chunk imports an entry, which runs when it is loaded.
    preserveEntrySignatures: 'strict',
    external: isExternal,
    resolve: { symlinks: false },
    treeshake: { moduleSideEffects: [{ test: /client-node[\\/]dist/, sideEffects: false }] },
    output: { dir: FOLDER, cleanDir: true },
  });

  const packages = new Set(
    output.flatMap(({ moduleIds = [] }) => moduleIds.flatMap((file) => packageFolderOf(file) ?? [])),
  );
  writeFileSync(join(FOLDER, 'LICENSES.txt'), [...packages].sort().map(noticeOf).join('\n\n'));
  chmodSync(join(FOLDER, 'main.js'), 0o755);
}
