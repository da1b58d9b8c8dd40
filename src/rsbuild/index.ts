import { join } from 'node:path';
import { findEntry } from '../config/entries.js';
import type { Entries } from '../config/types.js';
import { createDevMiddleware, type DevMiddleware, type DevMiddlewareOptions } from '../dev/index.js';
import { checkOptions, text } from '../options.js';
import { requireFrom } from '../packages.js';
import { toNodeHandler, type NodeHandler } from '../runner/node-handler.js';
import { withRsc, WITH_RSC_OPTIONS, type WithRscOptions } from '../with-rsc.js';
import type { Api, Config, ServerContext } from './api.js';

export interface PluginFlightpackOptions extends WithRscOptions, Entries {
  /** For the dev middleware, which answers under `rsbuild dev`. */
  dev?: DevMiddlewareOptions;
}

type Side = keyof Entries;

const DEFAULTS = {
  server: {
    output: {
      target: 'node',
      module: false,
      distPath: { root: 'dist/server' },
      filename: { js: '[name].cjs' },
    },
    tools: { htmlPlugin: false },
  },
  client: { output: { target: 'web', distPath: { root: 'dist/client' } }, tools: { htmlPlugin: false } },
};

/** An environment of the user's own takes the role, if it has the role's name or its target. */
function nameEnvironments({ environments = {} }: Config): Record<Side, string> {
  const find = (side: Side): string => {
    const isMatch = (name: string): boolean =>
      !Object.hasOwn(DEFAULTS, name) &&
      (environments[name]?.output?.target ?? 'web') === DEFAULTS[side].output.target;
    return side in environments ? side : (Object.keys(environments).find(isMatch) ?? side);
  };
  return { server: find('server'), client: find('client') };
}

/** React Server Components for `rsbuild build`, `rsbuild dev` and `rsbuild preview`. */
export function pluginFlightpack(options: PluginFlightpackOptions = {}): {
  name: string;
  setup(api: object): void;
} {
  checkOptions('pluginFlightpack', options, {
    server: text,
    client: text,
    dev: { expected: 'an object', accepts: (value) => typeof value === 'object' },
    ...WITH_RSC_OPTIONS,
  });
  const { server, client, dev, ...rsc } = options;

  function setup(api: Api): void {
    const root = api.context.rootPath;
    let names: Record<Side, string>;
    let middleware: DevMiddleware | undefined;

    function builtHandler({ environments }: ServerContext): NodeHandler {
      const loading = (async () =>
        toNodeHandler(await require(join(environments[names.server]!.distPath, 'main.cjs')), dev?.env))();
      loading.catch(() => {});
      return (req, res, next) => loading.then((handler) => handler(req, res, next)).catch(next);
    }

    /** What this returns runs after Rsbuild has added its own middleware for proxies and public files. */
    function mount(context: ServerContext): () => void {
      const { middlewares } = context.server;
      if (context.action === 'preview') return () => middlewares.use(builtHandler(context));
      const handle: NodeHandler = (req, res, next) => (middleware ? middleware(req, res, next) : next());
      // That middleware would answer these with 404.
      middlewares.use((req, res, next) =>
        req.url!.includes('.hot-update.') ? handle(req, res, next) : next(),
      );
      return () => middlewares.use(handle);
    }

    api.modifyRsbuildConfig((config, { mergeRsbuildConfig: merge }) => {
      names = nameEnvironments(config);
      const { environments = {}, source: { entry: sharedEntry, ...source } = {} } = config;
      const environmentOf = (side: Side): object => {
        const own = environments[names[side]] ?? {};
        const entry = own.source?.entry ?? (side === 'client' ? sharedEntry : undefined);
        const defaults =
          side === 'client' && rsc.ssr === false ? { output: DEFAULTS.client.output } : DEFAULTS[side];
        const merged = merge(defaults, own);
        const main = (): string => findEntry('pluginFlightpack', root, side, { server, client }[side]);
        return { ...merged, source: { ...merged.source, entry: entry ?? { main: main() } } };
      };
      const both = { [names.server]: environmentOf('server'), [names.client]: environmentOf('client') };
      // With no HTML files, `rsbuild preview` would print no URL.
      const printUrls =
        config.server?.printUrls === true ? ({ urls }: { urls: string[] }) => urls : undefined;
      return merge(
        { ...config, source, environments: { ...environments, ...both } },
        { server: { setup: [mount], printUrls } },
      );
    });

    api.onBeforeCreateCompiler({
      order: 'post',
      handler({ bundlerConfigs: all }) {
        const places = [names.server, names.client].map((name) =>
          all.findIndex((config) => config.name === name),
        );
        if (places.includes(-1))
          throw new Error(
            `flightpack: the environments "${names.server}" and "${names.client}" have to be built together. Leave out --environment, or name both.`,
          );
        const configs = withRsc({ server: all[places[0]!]!, client: all[places[1]!]! }, rsc);
        const isDev = api.context.action === 'dev';
        // Rsbuild's own watcher and client know nothing of the server, so they get configs with nothing in them.
        const forRsbuild = configs.map(({ name, context, output }, at) =>
          isDev ? { name, context, mode: 'none', entry: {}, output: { path: output?.path } } : configs[at]!,
        );
        places.forEach((place, at) => (all[place] = forRsbuild[at]!));
        if (isDev) middleware = createDevMiddleware(requireFrom(root)('@rsbuild/core').rspack(configs), dev);
      },
    });
    api.onCloseDevServer(() => middleware?.close());
  }
  return { name: 'flightpack', setup };
}
