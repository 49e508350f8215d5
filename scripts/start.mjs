// `npm start`: installs and builds what is needed, then runs logsieve on the examples.
import { spawnSync } from 'node:child_process';

await import('./setup.mjs');

const command = ['run', '-f', 'examples/resources', '--logs', 'examples/logs', '--once', ...process.argv.slice(2)];
console.error(`$ logsieve ${command.join(' ')}\n`);

process.exitCode = spawnSync(process.execPath, ['dist/bin/main.js', ...command], { stdio: 'inherit' }).status ?? 1;
