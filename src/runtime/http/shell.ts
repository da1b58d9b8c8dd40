import { isValidElement, Suspense } from 'react';
import type { Payload } from '../protocol.js';
import { readInRscLayer } from '../rsc/snapshot.js';

const isLazy = (node: object): node is { _payload: PromiseLike<unknown> } =>
  Reflect.get(node, '$$typeof') === Symbol.for('react.lazy');

/** Waits for the part of a Flight stream that lies outside all Suspense boundaries. Rejects if that part failed. */
export async function shellOf(stream: ReadableStream<Uint8Array>): Promise<void> {
  const seen = new Set<object>();
  const waits: Promise<void>[] = [];
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || !node || seen.has(node)) return;
    seen.add(node);
    if (Array.isArray(node)) node.forEach(visit);
    else if (isValidElement<Record<string, unknown>>(node))
      visit(node.type === Suspense ? node.props.fallback : Object.values(node.props));
    else if (isLazy(node)) {
      const wait = Promise.resolve(node._payload).then(visit);
      wait.catch(() => {});
      waits.push(wait);
    }
  };
  visit((await readInRscLayer<Payload>(stream, false, new Map())).root);
  while (waits.length > 0) await Promise.all(waits.splice(0));
}
