import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { renderRequest } from 'flightpack/node';
import { nothing, spin } from './work';

async function* Ticks({ pause }: { pause: number }) {
  'use live';
  for (let count = 0; ; count++) {
    yield <p id="count">{count}</p>;
    await delay(pause);
  }
}

async function timeCalls(count: number) {
  const started = performance.now();
  for (let call = 0; call < count; call++) await nothing();
  return (performance.now() - started) / count;
}

async function heapBytes() {
  // What a finalizer holds is freed only by a later collection.
  for (let round = 0; round < 3; round++) await delay(20).then(() => globalThis.gc!());
  return process.memoryUsage().heapUsed;
}

export default async function handle(req: IncomingMessage, res: ServerResponse) {
  const [, kind, value] = req.url!.split(/[/?]/);
  if (kind === 'heap') return res.end(String(await heapBytes()));
  if (kind === 'spin') return res.end(await spin(Number(value)));
  if (kind === 'calls') return res.end(String(await timeCalls(Number(value))));
  const body = kind === 'live' ? <Ticks pause={Number(value)} /> : <h1>A page</h1>;
  return renderRequest(
    req,
    res,
    <html lang="en">
      <body>{body}</body>
    </html>,
  );
}
