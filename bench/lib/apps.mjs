import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CONTENDERS } from '../contenders.mjs';

export const BENCH = fileURLToPath(new URL('..', import.meta.url));

/** One contender at one size. Its folder is under bench/, so it finds both installs. */
export function appOf(name, routes) {
  if (!Object.hasOwn(CONTENDERS, name))
    throw new Error(`"${name}" is not a contender. Choose from: ${Object.keys(CONTENDERS).join(', ')}.`);
  const folder = join(BENCH, '.scratch', `${name}-${routes}`);
  return { server: 'server', ...CONTENDERS[name], name, routes, folder };
}

export const remove = (app, path = '.') => rmSync(join(app.folder, path), { recursive: true, force: true });

export function generate(app) {
  remove(app);
  execFileSync(process.execPath, [
    join(BENCH, 'gen-app.mjs'),
    join(app.folder, 'app'),
    `--routes=${app.routes}`,
  ]);
  cpSync(join(BENCH, 'entries'), join(app.folder, 'entries'), { recursive: true });
  // Vite's plugin looks here for the packages that it has to bundle for each environment.
  const dependencies = { react: '*', 'react-dom': '*', 'react-server-dom-webpack': '*' };
  writeFileSync(join(app.folder, 'package.json'), JSON.stringify({ type: 'module', dependencies }));
}
