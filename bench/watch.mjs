// Watches an app for the dev suite. Each message names a file to edit, and is answered with the time to rebuild.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readApp } from './lib/cli.mjs';

const QUIET = 400;
const TIMEOUT = 120_000;

const { app } = readApp();
const { default: create } = await import(`./configs/${app.config}.mjs`);
const multiCompiler = await create(app, { development: true });
const running = new Set();
let lastDone = 0;

for (const compiler of multiCompiler.compilers) {
  compiler.hooks.watchRun.tap('bench', () => void running.add(compiler));
  compiler.hooks.done.tap('bench', () => {
    running.delete(compiler);
    lastDone = performance.now();
  });
}

/** One save may start several compilations, so only a quiet spell shows which was the last. */
async function rebuiltAfter(time) {
  while (lastDone < time || running.size > 0 || performance.now() - lastDone < QUIET) {
    if (performance.now() - time > TIMEOUT) throw new Error('The rebuild did not finish.');
    await sleep(50);
  }
  return lastDone - time;
}

function wasEmitted(side, text, since) {
  const folder = join(app.folder, 'dist-dev', side);
  return readdirSync(folder)
    .map((name) => join(folder, name))
    .some(
      (file) => /\.c?js$/.test(file) && statSync(file).mtimeMs >= since && readFileSync(file).includes(text),
    );
}

// An object for each compiler, since native RSC changes the client's.
const watchOptions = multiCompiler.compilers.map(() => ({ aggregateTimeout: 5, ignored: /node_modules/ }));
multiCompiler.watch(watchOptions, (error, stats) => {
  if (!error && !stats.hasErrors()) return;
  console.error(error ?? stats.toString('errors-only'));
  process.exit(1);
});
await rebuiltAfter(performance.now());

let edits = 0;
process.on('disconnect', () => process.exit());
process.on('message', async ({ file, tag, sides }) => {
  const path = join(app.folder, 'app', file);
  const mark = `edit-${++edits}-end`;
  const source = readFileSync(path, 'utf8').replace(
    new RegExp(`<${tag}( title="[^"]*")?`),
    `<${tag} title="${mark}"`,
  );
  const saved = performance.now();
  writeFileSync(path, source);
  const milliseconds = await rebuiltAfter(saved);
  const stale = sides.find((side) => !wasEmitted(side, mark, statSync(path).mtimeMs));
  if (stale) throw new Error(`The edit of ${file} did not reach the ${stale} output.`);
  process.send({ milliseconds });
});
process.send({});
