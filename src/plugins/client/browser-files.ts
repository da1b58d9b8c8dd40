import type { Compiler } from 'webpack';
import { importResolver, unescaped } from '../../bundler/compat.js';
import type { ClientPart } from '../../manifests/server-build.js';

/**
 * A package may give browsers another file than servers. The server's choice would be a second copy there, with
 * contexts of its own, so the request is resolved again. Where that fails, the server's file stays.
 */
export async function withBrowserFiles(client: Compiler, parts: ClientPart[]): Promise<ClientPart[]> {
  if (!parts.some(({ origin }) => origin)) return parts;
  const resolver = importResolver(client);
  const resolveAgain = (part: ClientPart): ClientPart | Promise<ClientPart> => {
    const { origin } = part;
    if (!origin) return part;
    return new Promise((done) =>
      resolver.resolve({}, origin.context, origin.request, {}, (_error, found) =>
        done(found ? { ...part, resource: unescaped(found) } : part),
      ),
    );
  };
  return Promise.all(parts.map(resolveAgain));
}
