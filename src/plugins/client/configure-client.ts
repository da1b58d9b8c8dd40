import type { Compiler, Module } from 'webpack';
import { loadersOf, type Link } from '../../bundler/link.js';
import { runtimeAlias, runtimeFile } from '../../bundler/paths.js';
import { SCRIPT_CHUNK } from '../../manifests/client-chunks.js';
import { appending, configureCompiler, publicPathOf } from '../configure.js';
import { listRequest } from './lists.js';

const FLIGHT_CLIENT = /[\\/]react-server-dom-webpack[\\/]client\.browser\.js$/;

/** Past this many scripts for one import, repeating a small module is cheaper than one more request. */
const MAX_REQUESTS = 6;

export function configureClient(
  compiler: Compiler,
  link: Link | undefined,
  styleChunkOf: (module: Module) => string | undefined,
): void {
  const { output, module, optimization, mode } = compiler.options;
  if (output.publicPath !== 'auto') output.publicPath = publicPathOf(compiler) ?? output.publicPath!;
  configureCompiler(compiler, {
    aliases: {
      [runtimeAlias('client')]: runtimeFile('generated/client'),
      [runtimeAlias('style-chunks')]: runtimeFile('generated/style-chunks'),
    },
    loader: link && loadersOf(link.serverReferencesMap).client,
    filterAs: (environment) => environment,
  });
  // Hung on React's Flight client, the references belong to exactly the entries that can load them.
  module.rules.push({
    test: FLIGHT_CLIENT,
    enforce: 'post',
    ...appending('lists', `require("${listRequest('root')}");`),
  });

  // A plugin of our own, so that the user's `splitChunks` stays as it is and runs afterwards.
  const sharesScripts = mode !== 'development' && optimization.splitChunks !== false;
  const scripts = {
    type: /^(javascript|json)/,
    chunks: SCRIPT_CHUNK,
    minChunks: 2,
    minSize: 0,
    maxAsyncRequests: MAX_REQUESTS,
    priority: 1,
    reuseExistingChunk: true,
  };
  new compiler.webpack.optimize.SplitChunksPlugin({
    defaultSizeTypes: ['javascript', 'css', 'unknown'],
    automaticNameDelimiter: '-',
    hidePathInfo: true,
    cacheGroups: {
      styles: { type: /^css/, chunks: 'async', name: styleChunkOf, enforce: true },
      ...(sharesScripts && { scripts }),
    },
  }).apply(compiler);
}
