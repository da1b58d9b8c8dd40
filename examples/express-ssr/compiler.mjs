// One config for both bundlers. BUNDLER=webpack picks webpack; the default is Rspack.
import { fileURLToPath } from 'node:url';
import { withRsc } from 'flightpack';

const BUNDLERS = {
  rspack: async () => ({
    bundler: (await import('@rspack/core')).rspack,
    swcLoader: 'builtin:swc-loader',
    refreshPlugin: async () => new (await import('@rspack/plugin-react-refresh')).ReactRefreshRspackPlugin(),
  }),
  webpack: async () => ({
    bundler: (await import('webpack')).default,
    swcLoader: 'swc-loader',
    refreshPlugin: async () =>
      new (await import('@pmmmwh/react-refresh-webpack-plugin')).default({ overlay: false }),
  }),
};

export async function createCompiler(mode) {
  const name = process.env.BUNDLER ?? 'rspack';
  if (!Object.hasOwn(BUNDLERS, name)) throw new Error(`BUNDLER must be rspack or webpack, not "${name}".`);
  const { bundler, swcLoader, refreshPlugin } = await BUNDLERS[name]();
  const development = mode === 'development';

  const common = (refresh) => ({
    mode,
    context: fileURLToPath(new URL('.', import.meta.url)),
    resolve: { extensions: ['.tsx', '.ts', '...'] },
    experiments: name === 'webpack' ? { css: true } : {},
    module: {
      rules: [
        {
          test: /\.tsx?$/,
          type: 'javascript/auto',
          loader: swcLoader,
          options: {
            jsc: {
              target: 'es2022',
              parser: { syntax: 'typescript', tsx: true },
              transform: { react: { runtime: 'automatic', development, refresh } },
            },
          },
        },
        { test: /\.css$/, type: 'css/auto' },
        { test: /\.svg$/, type: 'asset/resource' },
      ],
    },
  });
  const filename = development ? '[name].js' : '[name].[contenthash].js';

  return bundler(
    withRsc({
      server: {
        ...common(false),
        entry: './src/server.tsx',
        output: { filename: '[name].cjs', library: { type: 'commonjs2' }, clean: true },
        optimization: { minimize: false },
      },
      client: {
        ...common(development),
        entry: './src/client.ts',
        // Cleaning would remove hot updates that a hidden tab has yet to fetch.
        output: { filename, chunkFilename: filename, publicPath: '/assets/', clean: !development },
        plugins: development ? [await refreshPlugin()] : [],
        performance: false,
      },
    }),
  );
}
