import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import type { Compiler, MultiCompiler } from 'webpack';
import { linkOf, type Link } from '../bundler/link.js';
import { isInside, splitQuery } from '../bundler/paths.js';
import { withHost } from '../host/host-storage.js';
import { toNodeHandler } from '../host/node-handler.js';
import { checkOptions, text, texts } from '../options.js';
import { publicPathOf } from '../plugins/configure.js';
import { EVENTS_PATH, REPORT_PATH } from '../runtime/browser/dev-protocol.js';
import { Builds, readOutput, type Build } from './builds.js';
import { startBundlerMiddleware } from './bundler-middleware.js';
import { describeError } from './describe-error.js';
import { isOwnRequest } from './own-hosts.js';
import { errorPage, Tabs } from './tabs.js';

export interface DevMiddlewareOptions {
  /** Host names to answer besides `localhost` and IP addresses. `.example.test` includes its subdomains. */
  allowedHosts?: string[];
  /** The server entry whose default export answers requests. Default: `main`, or the first. */
  entry?: string;
  /** The second argument of a `{ fetch }` handler. */
  env?: object;
}

export interface DevMiddleware {
  (req: IncomingMessage, res: ServerResponse, next?: (error?: unknown) => void): void;
  /** Stops watching and ends the event streams of open tabs. */
  close(): Promise<void>;
}

function findCompilers(multi: Partial<MultiCompiler>): [Link, Compiler] {
  const link = multi?.compilers?.map(linkOf).find(Boolean);
  if (!link?.client)
    throw new TypeError(
      'flightpack: createDevMiddleware takes the compiler of both configs, as in createDevMiddleware(webpack(withRsc({ server, client }))).',
    );
  if (link.server.options.mode !== 'development') {
    throw new Error(
      "flightpack: createDevMiddleware shows source code and errors to its visitors, so it needs `mode: 'development'` in both configs.",
    );
  }
  return [link, link.client];
}

const describeOnServer = (server: Build['server'], error: unknown): string =>
  describeError(error, (file) => server?.bundle.files.get(`${file}.map`));

function answer(res: ServerResponse, status: number, type: string, body: string): void {
  if (res.headersSent) res.destroy();
  else
    res
      .writeHead(status, { 'content-type': `${type}; charset=utf-8`, 'cache-control': 'no-store' })
      .end(body);
}

/** Serves an app from memory while it is being edited, with hot updates. Takes the compiler of both configs. */
export function createDevMiddleware(
  multiCompiler: object,
  options: DevMiddlewareOptions = {},
): DevMiddleware {
  checkOptions('createDevMiddleware', options, {
    allowedHosts: texts,
    entry: text,
    env: { expected: 'an object', accepts: (value) => typeof value === 'object' },
  });
  const [link, client] = findCompilers(multiCompiler);
  const tabs = new Tabs();
  const builds = new Builds(link, client, options.entry, ({ message }) => tabs.announceBuild(message));
  const assets = startBundlerMiddleware(multiCompiler as MultiCompiler, link.server, client);

  function readClientMap(url: string): Buffer | undefined {
    const prefix = new URL(publicPathOf(client) ?? '/', 'http://localhost').pathname;
    const path = URL.canParse(url)
      ? join(client.outputPath, `${new URL(url).pathname.slice(prefix.length)}.map`)
      : '';
    return isInside(client.outputPath, path) ? readOutput(client, path) : undefined;
  }

  async function runServer(
    { server, message }: Build,
    req: IncomingMessage,
    res: ServerResponse,
    next: (error?: unknown) => void,
  ): Promise<void> {
    if (!server) return answer(res, 500, 'text/html', errorPage(message.errors.join('\n\n'), message));
    const { bundle, entryFile } = server;
    const [path] = splitQuery((req as { originalUrl?: string }).originalUrl ?? req.url!);
    const describe = (error: unknown): string => describeOnServer(server, error);
    const onError = (error: unknown): void => {
      const description = describe(error);
      console.error(`${req.method} ${path}\n${description}`);
      tabs.announceRenderError(path, description);
    };
    const fail = (error: unknown): void => {
      onError(error);
      answer(res, 500, 'text/html', errorPage(describe(error), message));
    };
    tabs.forgetRenderError(path);
    if (res.destroyed) return;
    bundle.retain();
    res.once('close', () => bundle.release());
    try {
      const handler = toNodeHandler(await bundle.load(entryFile), options.env);
      await withHost({ onError, errorPage: (error) => errorPage(describe(error), message) }, () =>
        handler(req, res, (error) => (error ? fail(error) : next())),
      );
    } catch (error) {
      fail(error);
    }
  }

  async function handle(
    req: IncomingMessage,
    res: ServerResponse,
    next: (error?: unknown) => void,
  ): Promise<void> {
    if (!isOwnRequest(req, options.allowedHosts ?? [])) {
      return answer(
        res,
        403,
        'text/plain',
        "This dev server only answers its own pages. To reach it by another name, add that to createDevMiddleware's `allowedHosts`.",
      );
    }
    if (req.url === EVENTS_PATH) return tabs.connect(res);
    if (req.url === REPORT_PATH && req.method === 'POST') {
      const description = describeError(await readText(req), readClientMap);
      console.error(`In the browser:\n${description}`);
      return answer(res, 200, 'text/plain', description);
    }
    await builds.settled();
    await new Promise((resolve) => {
      res.once('close', resolve);
      assets(req, res, resolve);
    });
    if (res.headersSent) return;
    // The tab then reloads. The app might answer with a page.
    if (splitQuery(req.url!)[0].includes('.hot-update.')) return answer(res, 404, 'text/plain', 'Not Found');
    await runServer(await builds.settled(), req, res, next);
  }

  // In production this ends the process. Here the next edit may mend it.
  const onRejection = async (error: unknown): Promise<void> => {
    // One with a digest has been reported as a render error.
    if ('digest' in Object(error)) return;
    const { server } = await builds.settled();
    const description = describeOnServer(server, error);
    console.error(`Unhandled rejection\n${description}`);
    tabs.announceRenderError(undefined, `Unhandled rejection on the server\n${description}`);
  };
  process.on('unhandledRejection', onRejection);

  const middleware = (
    req: IncomingMessage,
    res: ServerResponse,
    next: (error?: unknown) => void = () => answer(res, 404, 'text/plain', 'Not Found'),
  ): void => {
    handle(req, res, next).catch((error: unknown) => {
      console.error(error);
      answer(res, 500, 'text/plain', 'Internal Server Error');
    });
  };
  const close = async (): Promise<void> => {
    process.off('unhandledRejection', onRejection);
    tabs.close();
    await new Promise<void>((resolve, reject) =>
      assets.close((error) => (error ? reject(error) : resolve())),
    );
    builds.close();
  };
  return Object.assign(middleware, { close });
}
