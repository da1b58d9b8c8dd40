// One config for both bundlers. BUNDLER=webpack picks webpack; the default is Rspack.
import { fileURLToPath } from 'node:url';
import { withRsc } from 'flightpack';

const name = process.env.BUNDLER ?? 'rspack';
if (name !== 'rspack' && name !== 'webpack')
  throw new Error(`BUNDLER must be rspack or webpack, not "${name}".`);
const isWebpack = name === 'webpack';
const bundler = isWebpack ? (await import('webpack')).default : (await import('@rspack/core')).rspack;

const common = {
  mode: 'production',
  context: fileURLToPath(new URL('.', import.meta.url)),
  resolve: { extensions: ['.tsx', '.ts', '...'] },
  experiments: isWebpack ? { css: true, outputModule: true } : {},
  performance: false,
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
            transform: { react: { runtime: 'automatic' } },
          },
        },
      },
      { test: /\.css$/, type: 'css/auto' },
    ],
  },
};

const compiler = bundler(
  withRsc({
    server: {
      ...common,
      target: ['webworker', 'es2022'],
      entry: './src/worker.tsx',
      output: {
        module: true,
        library: { type: 'module' },
        filename: '[name].mjs',
        chunkFormat: 'module',
        chunkLoading: 'import',
        clean: true,
      },
      optimization: { minimize: false },
    },
    client: {
      ...common,
      entry: './src/client.ts',
      output: { module: false, filename: 'assets/[name].[contenthash].js', publicPath: '/', clean: true },
    },
  }),
);
compiler.run((error, stats) => {
  console.log(error ?? stats.toString('minimal'));
  if (error || stats.hasErrors()) process.exitCode = 1;
  compiler.close(() => {});
});
