// The bundlers' dev servers serve the output of every compiler whose `devServer` option is not `false`.
import { relative, resolve } from 'node:path';
import type { Compiler } from 'webpack';
import { fixOption } from '../bundler/compat.js';
import { isInside } from '../bundler/paths.js';

interface RunningServer {
  options: { static?: { directory: string }[] | false };
}

export interface DevServerOptions {
  setupMiddlewares?(middlewares: unknown[], server: RunningServer): unknown[];
}

/** Keeps every dev server away from the server's output. Returns the options that its config had for one. */
export function hideFromDevServers(server: Compiler): DevServerOptions | undefined {
  const given = server.options.devServer as DevServerOptions | false | undefined;
  fixOption(server, 'devServer', false);
  return given || undefined;
}

/** Makes the client the compiler that a dev server runs for, with the options of either config. */
export function serveOnlyClient(
  client: Compiler,
  server: Compiler,
  fromServer: DevServerOptions | undefined,
): void {
  const own = client.options.devServer as DevServerOptions | false | undefined;
  if (own === false && !fromServer) return;
  const given = { ...fromServer, ...own };
  const options: DevServerOptions = {
    ...given,
    setupMiddlewares(middlewares, running) {
      // Only now are the defaults and the command line in the options.
      const exposing = (running.options.static || []).find(
        ({ directory }) =>
          isInside(resolve(directory), server.outputPath) || isInside(server.outputPath, resolve(directory)),
      );
      if (exposing) {
        throw new Error(
          `flightpack: \`devServer.static\` serves ${relative(client.context, exposing.directory) || '.'}, which would give away the server's code and secret. Point it at a folder of public files, such as ./public, or set it to false.`,
        );
      }
      return given.setupMiddlewares?.(middlewares, running) ?? middlewares;
    },
  };
  Object.assign(client.options, { devServer: options });
}
