// Flight bytes that the RSC layer writes and reads itself. Client references stay references, by their stable ids.
import '../async-storage.js';
import { createElement } from 'react';
import { createFromReadableStream } from 'react-server-dom-webpack/client';
import { concat, openStream, randomHex, type Bytes } from '../bytes.js';
import { manifests } from '../manifests.js';
import { clientReference } from './client-references.js';
import { renderToReadableStream } from './react-server.js';

const RESOLVER = 'flightpack-references';

const anyKey = (valueOf: (key: string) => unknown): object =>
  new Proxy(
    {},
    {
      get: (_, key) => (typeof key === 'string' && key !== 'then' ? valueOf(key) : undefined),
      getOwnPropertyDescriptor: () => ({ configurable: true }),
    },
  );

const writingManifest = anyKey((id) => ({ id: RESOLVER, chunks: [], name: id }));
const readingMap = anyKey(() => anyKey((name) => ({ id: RESOLVER, chunks: [], name })));

/** Runs `produce` inside a render of its own, and fails with the first error in it. */
export async function writeSnapshot(produce: () => unknown, temporaryReferences?: object): Promise<Bytes> {
  const errors: unknown[] = [];
  const Snapshot = async (): Promise<null> => ({ value: await produce() }) as never;
  const reader = renderToReadableStream(createElement(Snapshot), writingManifest, {
    temporaryReferences,
    // Or `useId` would count from the start again, inside a page that has those ids.
    identifierPrefix: randomHex(4),
    onError: (error) => void errors.push(error),
  }).getReader();
  const chunks: Uint8Array[] = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) chunks.push(next.value);
  if (errors.length > 0) throw errors[0];
  return concat(chunks);
}

/** Reads any Flight stream without loading client code. With `loadsFunctions`, server references become the real ones. */
export function readInRscLayer<Value>(
  stream: ReadableStream<Uint8Array>,
  loadsFunctions: boolean,
  temporaryReferences?: object,
): PromiseLike<Value> {
  // React can only get a client reference from a module, so there is one that has them all.
  __webpack_modules__[RESOLVER] ??= (module) => {
    module.exports = anyKey((id) => clientReference(id, manifests.client[id]?.name ?? 'client reference'));
  };
  const serverConsumerManifest = {
    moduleMap: readingMap,
    moduleLoading: null,
    serverModuleMap: loadsFunctions ? manifests.server : null,
  };
  return createFromReadableStream(stream, { serverConsumerManifest, temporaryReferences });
}

export async function readSnapshot<Value>(
  bytes: Uint8Array,
  temporaryReferences?: object,
): Promise<{ value: Value }> {
  const [stream, controller] = openStream();
  // Typed arrays in the result are views of these bytes, and the caller may change them.
  controller.enqueue(bytes.slice());
  controller.close();
  return readInRscLayer(stream, true, temporaryReferences);
}
