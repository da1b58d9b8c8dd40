import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

export type Next = (error?: unknown) => void;
export type NodeHandler = (req: IncomingMessage, res: ServerResponse, next: Next) => unknown;

export interface FetchHandler {
  fetch(request: Request, env: never, context: never): Response | Promise<Response>;
}

function toRequest(req: IncomingMessage & { originalUrl?: string }, res: ServerResponse): Request {
  const controller = new AbortController();
  res.once('close', () => res.writableEnded || controller.abort());
  const headers = Object.entries(req.headers).flatMap(([name, value]): [string, string][] =>
    name.startsWith(':') ? [] : [[name, String(value)]],
  );
  const body =
    req.method === 'GET' || req.method === 'HEAD'
      ? undefined
      : { body: Readable.toWeb(req) as ReadableStream, duplex: 'half' };
  const protocol = 'encrypted' in req.socket ? 'https' : 'http';
  return new Request(`${protocol}://${req.headers.host ?? 'localhost'}${req.originalUrl ?? req.url}`, {
    method: req.method!,
    headers,
    signal: controller.signal,
    ...body,
  });
}

function fromFetch(handler: FetchHandler, env: unknown): NodeHandler {
  const context = {
    waitUntil: (promise: Promise<unknown>) => void promise.catch(console.error),
    passThroughOnException() {},
  };
  return async (req, res) => {
    // What the handler leaves unread would block the next request on this connection.
    res.once('finish', () => req.removeAllListeners('data').resume());
    const response = await handler.fetch(toRequest(req, res), env as never, context as never);
    res.statusCode = response.status;
    for (const [name, value] of response.headers) res.appendHeader(name, value);
    if (!response.body) return void res.end();
    // The client may leave at any time, and that is no error.
    await pipeline(Readable.fromWeb(response.body as never), res).catch(() => {});
  };
}

/** Takes a Node handler, a `{ fetch }` object, or a module whose default export is either. */
export function toNodeHandler(exported: unknown, env: unknown = {}): NodeHandler {
  if (typeof exported === 'function') return exported as NodeHandler;
  const candidate = (exported ?? {}) as Partial<FetchHandler> & { default?: unknown };
  if (typeof candidate.fetch === 'function') return fromFetch(candidate as FetchHandler, env);
  if (candidate.default) return toNodeHandler(candidate.default, env);
  throw new TypeError(
    "flightpack: the server bundle must export a handler as its default, `(req, res) => …` or `{ fetch }`. If its entry does, set `output.library: { type: 'commonjs2' }` in the server config, or `'module'` for ES module output.",
  );
}
