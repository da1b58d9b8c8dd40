import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BENCH } from './apps.mjs';

const manifestIn = (...folder) => {
  const file = join(BENCH, ...folder, 'package.json');
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
};

const peers = Object.entries(manifestIn('.').dependencies);
const versionOf = (name) =>
  (manifestIn('node_modules', name) ?? manifestIn('../node_modules', name))?.version;

export function installPeers() {
  if (peers.every(([name, version]) => versionOf(name) === version)) return;
  // Onto stderr, since stdout is the report.
  execSync('npm ci --no-audit --no-fund', { cwd: BENCH, stdio: ['ignore', 2, 2] });
}

export const versions = () =>
  ['react', 'react-server-dom-webpack', '@rspack/core', 'webpack', ...peers.map(([name]) => name)]
    .map((name) => `${name} ${versionOf(name)}`)
    .join(', ');
