// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` need no other step.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: 'inherit' });

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  run('npm ci --include=dev --no-audit --no-fund --loglevel=error');
}
const built = modified('dist/esm/package.json');
if (readdirSync('src', { recursive: true }).some((name) => modified(join('src', name)) > built)) {
  run('node scripts/build.mjs');
}
