// One config for both bundlers. BUNDLER=webpack picks webpack; the default is Rspack.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { withRsc } from 'flightpack';
import { prerender } from 'flightpack/static';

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
      { test: /\.mdx$/, loader: '@mdx-js/loader' },
      { test: /\.css$/, type: 'css/auto' },
    ],
  },
};

const compiler = bundler(
  withRsc({
    server: {
      ...common,
      entry: './framework/server.tsx',
      output: { filename: '[name].cjs', library: { type: 'commonjs2' }, clean: true },
      optimization: { minimize: false },
    },
    client: {
      ...common,
      entry: './framework/client.ts',
      output: { filename: '[name].[contenthash].js', publicPath: '/assets/', clean: true },
    },
  }),
);
const stats = await promisify(compiler.run).call(compiler);
await promisify(compiler.close).call(compiler);
console.log(stats.toString('minimal'));
if (stats.hasErrors()) process.exit(1);

const { default: server } = await import('./dist/server/main.cjs');
const outDir = fileURLToPath(new URL('dist/pages', import.meta.url));
rmSync(outDir, { recursive: true, force: true });
await prerender({ handler: server, paths: server.staticPaths, outDir, withServer: true });
