// React's Flight client for SSR, bound to the manifests.
import '../async-storage.js';
import { preinit } from 'react-dom';
import * as flight from 'react-server-dom-webpack/client';
import type { ManifestEntry, SsrManifest } from '../../manifests/types.js';
import { manifests } from '../manifests.js';
import { chunkPairs } from '../protocol.js';

let byModuleId: Map<string, ManifestEntry> | undefined;

/** React looks a module up just before it announces its chunks with no hash, and the first announcement counts. */
function announcingWithHashes(
  integrity: Record<string, string>,
  nonce: string | undefined,
): SsrManifest['moduleMap'] {
  const { ssr, publicPath, crossOrigin } = manifests;
  const entries = (byModuleId ??= new Map(
    Object.values(manifests.client).map((entry) => [String(entry.id), entry]),
  ));
  return new Proxy(ssr.moduleMap, {
    get(moduleMap, id: string) {
      for (const [, file] of entries.has(id) ? chunkPairs(entries.get(id)!) : []) {
        const url = publicPath + file;
        preinit(url, { as: 'script', crossOrigin, integrity: integrity[url], nonce });
      }
      return moduleMap[id];
    },
  });
}

export const consumerManifest = (nonce: string | undefined): object => ({
  ...manifests.ssr,
  ...(manifests.integrity &&
    manifests.ssr.moduleLoading && { moduleMap: announcingWithHashes(manifests.integrity, nonce) }),
  serverModuleMap: null,
});

/** Call it inside a component of the HTML render, or React leaves the links to chunks and styles out of the page. */
export function createFromReadableStream<Value = unknown>(
  stream: ReadableStream<Uint8Array>,
  options: { nonce?: string | undefined } = {},
): Promise<Value> {
  return flight.createFromReadableStream(stream, {
    ...options,
    serverConsumerManifest: consumerManifest(options.nonce),
  }) as Promise<Value>;
}
