import { isValidElement } from 'react';

const isBuffer = (value: object): value is Uint8Array => value instanceof Uint8Array && 'toJSON' in value;
const isPromise = (value: object): value is Promise<unknown> =>
  Object.getPrototypeOf(value) === Promise.prototype;

/** The keys and values of a container that Flight looks into. */
function entriesOf(value: object): [unknown, unknown][] | undefined {
  if (value instanceof Map || value instanceof Set) return [...value.entries()];
  const isPlain =
    Array.isArray(value) || (Object.getPrototypeOf(value) === Object.prototype && !('$$typeof' in value));
  return isPlain ? Object.entries(value) : undefined;
}

function mayHoldBuffer(root: unknown): boolean {
  const values = new Set([root]);
  for (const value of values) {
    if (typeof value !== 'object' || !value || isValidElement(value)) continue;
    if (isBuffer(value) || isPromise(value)) return true;
    for (const pair of entriesOf(value) ?? [])
      for (const item of pair) if (typeof item === 'object') values.add(item);
  }
  return false;
}

/** Puts a `Uint8Array` in the place of each `Buffer`, whose `toJSON` would make Flight write a list of numbers. */
export function withPlainBytes<Value>(root: Value, copies = new Map<object, unknown>()): Value {
  function copy(value: unknown): unknown {
    if (typeof value !== 'object' || !value) return value;
    if (copies.has(value)) return copies.get(value);
    const keep = <Made>(made: Made): Made => (copies.set(value, made), made);
    if (isBuffer(value)) return keep(new Uint8Array(value));
    if (isPromise(value)) return keep(value.then((inner) => withPlainBytes(inner, copies)));
    const entries = entriesOf(value);
    if (!entries) return value;
    const made: object = keep(
      value instanceof Map
        ? new Map()
        : value instanceof Set
          ? new Set()
          : Array.isArray(value)
            ? [...value]
            : { ...value },
    );
    for (const [key, item] of entries) {
      if (made instanceof Map) made.set(copy(key), copy(item));
      else if (made instanceof Set) made.add(copy(item));
      else Reflect.set(made, key as string, copy(item));
    }
    return made;
  }
  return mayHoldBuffer(root) ? (copy(root) as Value) : root;
}
