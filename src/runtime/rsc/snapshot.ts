// Flight bytes that the RSC layer writes and reads itself. Client references stay references, by their stable ids.
import '../async-storage.js';
import { createElement } from 'react';
import { createFromReadableStream as readFlight } from 'react-server-dom-webpack/client';
import { concat, openStream, randomHex, type Bytes } from '../bytes.js';
import { manifests } from '../manifests.js';
import { withPlainBytes } from './buffers.js';
import { clientReference } from './client-references.js';
import { renderToReadableStream } from './react-server.js';
import { causeOf } from './scope.js';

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
let idsByExport: Map<string, string> | undefined;

/** A stream that was written for the browser names a module and its export, and a snapshot the reference itself. */
function referenceId(moduleId: string, name: string): string {
  if (moduleId === RESOLVER) return name;
  idsByExport ??= new Map(
    Object.entries(manifests.client).map(([id, entry]) => [`${entry.id} ${entry.name}`, id]),
  );
  return idsByExport.get(`${moduleId} ${name}`) ?? name;
}

const readingMap = anyKey((moduleId) =>
  anyKey((name) => ({ id: RESOLVER, chunks: [], name: referenceId(moduleId, name) })),
);

/** Server components that a snapshot holds as references, so that they run each time that it is read. */
export const deferredComponents = new Map<string, unknown>();
/** Starts the id of each. */
export const DEFERRED = 'flightpack-hole:';

/** False if the snapshot names a deferred component whose chunk this instance has not loaded. */
export const canRead = (snapshot: Uint8Array): boolean =>
  (new TextDecoder().decode(snapshot).match(/(?<!\\)"flightpack-hole:(?:[^"\\]|\\.)+"/g) ?? []).every(
    (quoted) => deferredComponents.has(JSON.parse(quoted) as string),
  );

/** For reading a snapshot while it is being written. */
export interface SnapshotListener {
  onChunk(chunk: Uint8Array): void;
  /** Returns the digest that stands for the error. */
  onError(error: unknown): string;
}

/** Runs `produce` inside a render of its own, and fails with the first error in it. */
export async function writeSnapshot(
  produce: () => unknown,
  temporaryReferences?: object,
  listener?: SnapshotListener,
): Promise<Bytes> {
  const errors: unknown[] = [];
  const Snapshot = async (): Promise<null> => ({ value: withPlainBytes(await produce()) }) as never;
  const reader = renderToReadableStream(createElement(Snapshot), writingManifest, {
    temporaryReferences,
    // Or `useId` would count from the start again, inside a page that has those ids.
    identifierPrefix: randomHex(4),
    onError(error) {
      errors.push(causeOf(error));
      return listener?.onError(errors.at(-1));
    },
  }).getReader();
  const chunks: Uint8Array[] = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    chunks.push(next.value);
    listener?.onChunk(next.value);
  }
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
    module.exports = anyKey(
      (id) =>
        deferredComponents.get(id) ?? clientReference(id, manifests.client[id]?.name ?? 'client reference'),
    );
  };
  const serverConsumerManifest = {
    moduleMap: readingMap,
    moduleLoading: null,
    serverModuleMap: loadsFunctions ? manifests.server : null,
  };
  return readFlight(stream, { serverConsumerManifest, temporaryReferences });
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

/** Reads a Flight stream of this build in server code. Its client components stay references, so it can be rendered again. */
export async function createFromReadableStream<Value = unknown>(
  stream: ReadableStream<Uint8Array>,
  options: { temporaryReferences?: object } = {},
): Promise<Value> {
  return readInRscLayer(stream, true, options.temporaryReferences);
}
