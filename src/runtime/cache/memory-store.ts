/** The part of an `unstorage` instance that the cache uses. Keys and values are strings. */
export interface CacheStore {
  getItem(key: string): unknown;
  /** `ttl` is in seconds, and only lets the store free the space. */
  setItem(key: string, value: string, options?: { ttl?: number }): unknown;
  removeItem(key: string): unknown;
}

export interface MemoryStoreOptions {
  /** Default: 64 MiB. */
  maxBytes?: number;
}

/** Roughly what a map entry and two string headers take. */
const OVERHEAD = 100;

/** A store that drops the least recently used values when it is full. */
export function createMemoryStore({ maxBytes = 64 * 1024 * 1024 }: MemoryStoreOptions = {}): CacheStore {
  if (!(maxBytes > 0)) throw new RangeError('flightpack: `maxBytes` must be a positive number.');
  const values = new Map<string, string>();
  let size = 0;
  const sizeOf = (key: string, value: string): number => key.length + value.length + OVERHEAD;
  const removeItem = (key: string): void => {
    const value = values.get(key);
    if (values.delete(key)) size -= sizeOf(key, value!);
  };
  const setItem = (key: string, value: string): void => {
    removeItem(key);
    if (sizeOf(key, value) > maxBytes) return;
    values.set(key, value);
    size += sizeOf(key, value);
    while (size > maxBytes) removeItem(values.keys().next().value!);
  };
  const getItem = (key: string): string | null => {
    const value = values.get(key);
    // A map keeps the order of insertion, so setting it again makes it the newest.
    if (value !== undefined) setItem(key, value);
    return value ?? null;
  };
  return { getItem, setItem, removeItem };
}
