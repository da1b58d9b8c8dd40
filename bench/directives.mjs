// Measures "use worker" and "use live" under `flightpack start`: node bench/directives.mjs [rspack|webpack]
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { findBrowser } from '../__tests__/support/browser.mjs';
import { BENCH } from './lib/apps.mjs';
import { connect, expectAnswer } from './lib/http.mjs';
import { heading, number, spread, table } from './lib/report.mjs';

const [ROUNDS, CONNECTIONS, YIELDS] = [7, 1000, 10_000];
const CLI = join(BENCH, '../dist/cli/index.js');
const cwd = join(BENCH, '.scratch/directives');
cpSync(join(BENCH, 'entries/directives'), cwd, { recursive: true });
const bundler = process.argv[2] ?? 'rspack';
execFileSync(process.execPath, [CLI, 'build', '--server', 'server.tsx', '--bundler', bundler], { cwd });
const server = spawn(process.execPath, ['--expose-gc', CLI, 'start', '--port', '0', '--host', '127.0.0.1'], {
  cwd,
  stdio: ['ignore', 'pipe', 'inherit'],
});
process.on('exit', () => server.kill('SIGKILL'));
const port = Number(/:(\d+)/.exec(await once(server.stdout, 'data'))[1]);
const client = connect(port);
const ask = async (path) => Number((await client.send(path)).text);
const megabytes = (bytes) => number(bytes / 1e6, 1);

/** The 99th percentile of a page's latency, one request after the other until `work` is done. */
async function p99During(work) {
  const times = [];
  let isDone = false;
  work.then(() => (isDone = true));
  while (!isDone) {
    const started = performance.now();
    expectAnswer(await client.send('/'), 200, 'A page');
    times.push(performance.now() - started);
  }
  return times.sort((a, b) => a - b)[Math.floor(times.length * 0.99)];
}

await Promise.all([p99During(delay(3000)), ask('/calls/3000')]);
const [idle, busy, calls] = [[], [], []];
for (let round = 0; round < ROUNDS; round++) {
  idle.push(await p99During(delay(2000)));
  busy.push(await p99During(ask('/spin/2000')));
  calls.push(await ask('/calls/2000'));
}
heading('"use worker"');
table(
  ['Measure', 'ms'],
  [
    ['p99 of a page, idle', spread(idle, 2)],
    ['p99 of a page, during a 2 s computation', spread(busy, 2)],
    ['An empty call', spread(calls, 2)],
  ],
);

const browser = await chromium.launch({ executablePath: findBrowser(), args: ['--disable-gpu'] });
const page = await browser.newPage();
const devtools = await page.context().newCDPSession(page);
async function tabHeap() {
  await devtools.send('HeapProfiler.collectGarbage');
  return (await devtools.send('Runtime.getHeapUsage')).usedSize;
}

await page.goto(`http://127.0.0.1:${port}/live/1`);
const rows = [];
for (const count of [1000, YIELDS / 2 + 1000, YIELDS + 1000]) {
  const hasReached = (wanted) => Number(document.getElementById('count').textContent) >= wanted;
  await page.waitForFunction(hasReached, count, { timeout: 300_000, polling: 200 });
  rows.push([number(count), megabytes(await ask('/heap')), megabytes(await tabHeap())]);
}
heading('"use live", one connection');
table(['Yields', 'Server heap, MB', 'Tab heap, MB'], rows);

// Each connection asks for what a real tab has asked for.
const [wish] = await Promise.all([
  page.waitForRequest((request) => request.method() === 'POST'),
  page.goto(`http://127.0.0.1:${port}/live/1000`),
]);
const [headers, body] = [{ 'rsc-action-id': wish.headers()['rsc-action-id'] }, wish.postDataJSON()];
await browser.close();
const before = await ask('/heap');
let frames = 0;
const open = [];
for (let count = 0; count < CONNECTIONS; count++) {
  const req = client.open('/live/1000', { method: 'POST', headers });
  const [res] = await once(
    req.end(JSON.stringify({ ...body, connection: randomBytes(16).toString('hex') })),
    'response',
  );
  open.push(
    res
      .on('data', (chunk) => (frames += String(chunk).match(/tree \d+ \d+\n/g)?.length ?? 0))
      .on('error', () => {}),
  );
}
const samples = [['None yet', '', megabytes(before)]];
for (const seconds of [10, 30, 60]) {
  const [started, framesBefore] = [performance.now(), frames];
  await delay((seconds - (parseInt(samples.at(-1)[0]) || 0)) * 1000);
  const rate = ((frames - framesBefore) / (performance.now() - started)) * 1000;
  samples.push([`${seconds} s`, number(rate), megabytes(await ask('/heap'))]);
}
for (const res of open) res.destroy();
await delay(2000);
samples.push(['All closed', '', megabytes(await ask('/heap'))]);
heading(`"use live", ${number(CONNECTIONS)} connections at one yield a second`);
table(['Open for', 'Yields/s received', 'Server heap, MB'], samples);
process.exit();
