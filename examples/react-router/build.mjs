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
  experiments: isWebpack ? { css: true } : {},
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
  withRsc(
    {
      server: {
        ...common,
        entry: './src/entry.rsc.ts',
        output: { filename: '[name].cjs', library: { type: 'commonjs2' }, clean: true },
        optimization: { minimize: false },
      },
      client: {
        ...common,
        entry: './src/entry.browser.tsx',
        output: { filename: '[name].[contenthash].js', publicPath: '/assets/', clean: true },
      },
    },
    // This file renders HTML, so it and all it imports need the React that client components use.
    { ssrModules: ['./src/entry.ssr.tsx'] },
  ),
);
compiler.run((error, stats) => {
  console.log(error ?? stats.toString('minimal'));
  if (error || stats.hasErrors()) process.exitCode = 1;
  compiler.close(() => {});
});
