// One production build in this process, so that a profiler sees it all:
//
//   node --cpu-prof bench/build.mjs CONTENDER [--routes N] [--cache]
import { existsSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { generate, remove } from './lib/apps.mjs';
import { readApp } from './lib/cli.mjs';
import { installPeers } from './lib/peers.mjs';

/** On Linux `maxRSS` starts at the size of the parent process. */
function peakBytes() {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * (/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

const { app, cache } = readApp({ cache: { type: 'boolean' } });
process.env.NODE_ENV = 'production';
if (!process.send) {
  installPeers();
  if (!existsSync(app.folder)) generate(app);
  remove(app, 'dist');
}

const started = performance.now();
const { default: create } = await import(`./configs/${app.config}.mjs`);
const builder = await create(app, { cache });
if (app.bundler === 'vite') {
  await builder.buildApp();
} else {
  const stats = await promisify(builder.run).call(builder);
  if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  await promisify(builder.close).call(builder);
}

const seconds = ((performance.now() - started) / 1000).toFixed(2);
if (process.send) process.send({ peakBytes: peakBytes() });
else console.log(`${seconds} s, ${Math.round(peakBytes() / 2 ** 20)} MiB at the peak, in ${app.folder}`);
