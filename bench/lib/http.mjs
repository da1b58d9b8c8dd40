import { Agent, request } from 'node:http';

const TIMEOUT = 20_000;

/** Keeps connections alive, as a browser or a proxy does. Much cheaper than `fetch`, which would be the bottleneck. */
export function connect(port) {
  const agent = new Agent({ keepAlive: true });
  const open = (path, options) => {
    const req = request({ host: '127.0.0.1', port, path, agent, timeout: TIMEOUT, ...options });
    return req.on('timeout', () => req.destroy(new Error('no answer in time')));
  };
  const send = (path, { body, ...options } = {}) =>
    new Promise((resolve, reject) => {
      const onResponse = (res) => {
        const chunks = [];
        res.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
        res.on('end', () => resolve({ status: res.statusCode, text: Buffer.concat(chunks).toString() }));
      };
      open(path, options).on('response', onResponse).on('error', reject).end(body);
    });
  return { open, send, close: () => agent.destroy() };
}

export function expectAnswer({ status, text }, wantedStatus, ...parts) {
  if (status !== wantedStatus) throw new Error(`status ${status}, not ${wantedStatus}`);
  const missing = parts.find((part) => !text.includes(part));
  if (missing) throw new Error(`the answer lacks ${missing}`);
}

/** The rendered page, its inlined payload (where quotes are escaped), and its end. */
export const getPage = async (client, route) =>
  expectAnswer(
    await client.send(`/r${route}`),
    200,
    `<h1>Route ${route}</h1>`,
    `Route ${route}\\"`,
    '</html>',
  );

/** Keeps `concurrency` calls of `task` going for as long as `hasMore` says. */
export const inParallel = (concurrency, hasMore, task) =>
  Promise.all(
    Array.from({ length: concurrency }, async () => {
      while (hasMore()) await task();
    }),
  );
