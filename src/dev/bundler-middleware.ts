import { createRequire } from 'node:module';
import type { Compiler, MultiCompiler } from 'webpack';
import { isRspack } from '../bundler/compat.js';
import { runtimeFile } from '../bundler/paths.js';
import type { NodeHandler } from '../host/node-handler.js';

export type AssetMiddleware = NodeHandler & { close(done: (error?: Error | null) => void): void };

function loadFactory(compiler: Compiler): (compiler: MultiCompiler, options: object) => AssetMiddleware {
  const name = isRspack(compiler) ? '@rspack/dev-middleware' : 'webpack-dev-middleware';
  let path: string;
  try {
    path = createRequire(__filename).resolve(name, { paths: [compiler.context, __dirname] });
  } catch (cause) {
    throw new Error(`flightpack: createDevMiddleware needs ${name}. Run: npm install --save-dev ${name}`, {
      cause,
    });
  }
  const exported = require(path);
  return exported.devMiddleware ?? exported;
}

/** Starts watching. The result serves the client's output from memory, and never the server's. */
export function startBundlerMiddleware(
  multi: MultiCompiler,
  server: Compiler,
  client: Compiler,
): AssetMiddleware {
  const create = loadFactory(client);
  const { HotModuleReplacementPlugin, EntryPlugin } = client.webpack;
  if (!client.options.plugins.some((plugin) => plugin instanceof HotModuleReplacementPlugin))
    new HotModuleReplacementPlugin().apply(client);
  // The plugin asks for this too, but has come after the defaults. It keeps the error of a module that failed to load.
  client.options.output.strictModuleErrorHandling = true;
  new EntryPlugin(client.context, runtimeFile('browser/dev-client'), { name: undefined }).apply(client);

  const middleware = create(multi, { stats: 'errors-warnings' });
  // The middleware leaves the server compiler alone, which would then write to the disk.
  server.outputFileSystem = client.outputFileSystem;
  return middleware;
}
