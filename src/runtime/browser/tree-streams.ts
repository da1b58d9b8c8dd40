/** Browsers allow six connections to a host, and a tree can stream for ever. */
const MAX_KEPT = 3;

const kept: AbortController[] = [];

export interface TreeStream {
  stream: ReadableStream<Uint8Array>;
  /** Says that only its tree needs the response, so that it can be dropped once later trees have replaced it. */
  dropWhenOld(): void;
}

/** A dropped stream goes silent. An error would surface in components that still read from the old tree. */
export function treeStream({ body }: Response): TreeStream {
  const controller = new AbortController();
  const { signal } = controller;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  body!
    .pipeTo(writable, { signal, preventAbort: true })
    .catch((error: unknown) => (signal.aborted ? undefined : writable.abort(error)));
  return {
    stream: readable,
    dropWhenOld() {
      if (kept.push(controller) > MAX_KEPT) kept.shift()!.abort();
    },
  };
}

/** False for a value that may still be arriving, such as one with a promise, a stream or an element in it. */
export function isPlainData(root: unknown): boolean {
  const values = new Set([root]);
  for (const value of values) {
    if (Object(value) !== value || value instanceof Date) continue;
    const object = value as object;
    const isBare = Array.isArray(object) || Object.getPrototypeOf(object) === Object.prototype;
    if (!isBare || Symbol.asyncIterator in object || '$$typeof' in object) return false;
    for (const item of Object.values(object)) values.add(item);
  }
  return true;
}
