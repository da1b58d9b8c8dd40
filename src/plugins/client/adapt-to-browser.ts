import type { Compiler } from 'webpack';
import { importResolver, unescaped } from '../../bundler/compat.js';
import { chunkNameFor } from '../../manifests/client-chunks.js';
import type { ServerBuild } from '../../manifests/server-build.js';
import type { ClientImport } from '../../manifests/types.js';

const FEDERATION = /Federation|Share.*Plugin|ContainerReference/;

/**
 * A package may give browsers another file than servers. The server's choice would be a second copy there, with
 * contexts of its own, so the request is resolved again. Where that fails, the server's file stays.
 */
async function withBrowserFiles(
  client: Compiler,
  all: readonly ClientImport[],
): Promise<readonly ClientImport[]> {
  if (!all.some(({ origin }) => origin)) return all;
  const resolver = importResolver(client);
  const resolveAgain = (item: ClientImport): ClientImport | Promise<ClientImport> => {
    const { origin } = item;
    if (!origin) return item;
    return new Promise((done) =>
      resolver.resolve({}, origin.context, origin.request, {}, (_error, found) =>
        done(found ? { ...item, resource: unescaped(found) } : item),
      ),
    );
  };
  return Promise.all(all.map(resolveAgain));
}

/** Module Federation loads a shared library with the chunk that needs it, so no client module can join the entry. */
function withFederation({ options }: Compiler, all: readonly ClientImport[]): readonly ClientImport[] {
  if (!options.plugins.some((plugin) => plugin && FEDERATION.test(plugin.constructor.name))) return all;
  return all.map((item) => ({ ...item, chunkName: item.chunkName ?? chunkNameFor('entry') }));
}

/** The server's plan, changed by what only the client config knows. */
export async function adaptToBrowser(client: Compiler, build: ServerBuild): Promise<ServerBuild> {
  return Object.freeze({
    ...build,
    clientImports: withFederation(client, await withBrowserFiles(client, build.clientImports)),
  });
}
