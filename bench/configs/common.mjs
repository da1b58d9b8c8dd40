import { createRequire } from 'node:module';
import { join } from 'node:path';

/** Loads only the bundler in use, since loading is part of the time. */
export const loadBundler = async ({ bundler }) =>
  bundler === 'webpack' ? (await import('webpack')).default : (await import('@rspack/core')).rspack;

/** What every contender on webpack or Rspack starts from. */
export async function baseConfigs(app, { development = false, cache = false, swcOptions }) {
  const isWebpack = app.bundler === 'webpack';
  const inApp = (...path) => join(app.folder, ...path);
  const persistent = (name) =>
    isWebpack
      ? { type: 'filesystem', cacheDirectory: inApp('cache', name) }
      : { type: 'persistent', storage: { type: 'filesystem', directory: inApp('cache', name) } };

  const side = (name, entry, output) => ({
    name,
    mode: development ? 'development' : 'production',
    context: app.folder,
    entry: { main: inApp('entries', app.config, `${entry}.tsx`) },
    output: { path: inApp(development ? 'dist-dev' : 'dist', name), ...output },
    devtool: development && 'cheap-module-source-map',
    cache: cache ? persistent(name) : development,
    performance: false,
    optimization: { minimize: !development },
    resolve: { extensions: ['.tsx', '.ts', '...'] },
    ...(isWebpack ? { experiments: { css: true } } : { lazyCompilation: false }),
    module: {
      rules: [
        {
          test: /\.tsx?$/,
          type: 'javascript/auto',
          loader: isWebpack ? 'swc-loader' : 'builtin:swc-loader',
          options: {
            jsc: {
              target: 'es2022',
              parser: { syntax: 'typescript', tsx: true },
              transform: {
                react: { runtime: 'automatic', development, refresh: development && name === 'client' },
              },
            },
            ...swcOptions,
          },
        },
        { test: /\.css$/, type: 'css/auto' },
      ],
    },
    plugins: [],
  });

  const filename = development ? '[name].js' : '[name].[contenthash].js';
  const server = {
    ...side('server', app.server, { filename: '[name].cjs', library: { type: 'commonjs2' } }),
    target: 'node',
  };
  const client = {
    ...side('client', 'client', { filename, chunkFilename: filename, publicPath: '/assets/' }),
    target: 'web',
  };
  if (development) {
    const { HotModuleReplacementPlugin } = await loadBundler(app);
    const refresh = isWebpack
      ? new (await import('@pmmmwh/react-refresh-webpack-plugin')).default({ overlay: false })
      : new (await import('@rspack/plugin-react-refresh')).ReactRefreshRspackPlugin();
    client.plugins.push(new HotModuleReplacementPlugin(), refresh);
  }
  return { server, client };
}

/** A dev server for a contender that has none: requests wait for both compilers, and then run the newest server. */
export function serveWhileWatching(app, multiCompiler) {
  const require = createRequire(import.meta.url);
  const folder = join(app.folder, 'dist-dev/server');
  let waiting = [];
  multiCompiler.hooks.invalid.tap('bench', () => void (waiting ??= []));
  multiCompiler.watch({}, (error, stats) => {
    if (error || stats.hasErrors()) throw error ?? new Error(stats.toString('errors-only'));
    for (const file of Object.keys(require.cache)) if (file.startsWith(folder)) delete require.cache[file];
    for (const resolve of waiting ?? []) resolve();
    waiting = undefined;
  });
  return async (req, res) => {
    if (waiting) await new Promise((resolve) => waiting.push(resolve));
    require(join(folder, 'main.cjs')).default(req, res);
  };
}
