import { randomHex, sha256, utf8 } from '../bytes.js';
import { scopes } from '../rsc/scope.js';
import { createMemoryStore, type CacheStore } from './memory-store.js';

export interface CacheStoreOptions {
  /** How long to wait for the store, in milliseconds, before rendering without it. Default: 1,000. */
  timeout?: number;
  /** Gets each failure of the store. Default: logs it. */
  onError?(error: unknown): void;
}

/** After a failure the store is left alone this long, so that not every call waits for the timeout. */
const REST_MS = 2000;

let store: CacheStore | undefined;
let settings: CacheStoreOptions = {};
let restsUntil = 0;
/** Tags whose invalidation the store has not taken yet. Nothing is read from it until it has. */
const owed = new Set<string>();

/** Runs of cached functions that other calls can join. */
export const running = new Map<string, unknown>();

/** Chooses where `"use cache"` keeps its values. Any `unstorage` instance will do. */
export function setCacheStore(given: CacheStore, options: CacheStoreOptions = {}): void {
  if (
    !(['getItem', 'setItem', 'removeItem'] as const).every((method) => typeof given?.[method] === 'function')
  ) {
    throw new TypeError(
      'flightpack: a cache store needs getItem, setItem and removeItem. Pass the result of createStorage() or createMemoryStore().',
    );
  }
  [store, settings, restsUntil] = [given, options, 0];
}

const tagKey = async (tag: string): Promise<string> => `flightpack:tag:${await sha256(utf8(tag))}`;

/** Resolves with nothing if the store is down. */
export async function withStore<Value>(
  work: (store: CacheStore) => Promise<Value>,
): Promise<Value | undefined> {
  if (Date.now() < restsUntil) return undefined;
  const current = (store ??= createMemoryStore());
  const {
    timeout = 1000,
    onError = (error) =>
      console.error('flightpack: the cache store failed, so results are not cached for now.', error),
  } = settings;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const attempt = async (): Promise<Value> => {
    for (const tag of owed) {
      await current.removeItem(await tagKey(tag));
      owed.delete(tag);
    }
    return work(current);
  };
  try {
    return await Promise.race([
      attempt(),
      new Promise<never>(
        (_, reject) =>
          (timer = setTimeout(() => reject(new Error(`No answer within ${timeout} ms.`)), timeout)),
      ),
    ]);
  } catch (error) {
    restsUntil = Date.now() + REST_MS;
    onError(error);
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}

const creating = new Map<string, string>();

/** A tag's version is a random text in the store. If it is gone, for whatever reason, all that used it is stale. */
export async function tagVersions(from: CacheStore, tags: string[]): Promise<Record<string, string>> {
  const versionOf = async (tag: string): Promise<[string, string]> => {
    const key = await tagKey(tag);
    const stored = await from.getItem(key);
    if (typeof stored === 'string') return [tag, stored];
    // Calls that find it missing at the same time agree on one version.
    const version = creating.get(tag) ?? `v${randomHex(12)}`;
    creating.set(tag, version);
    try {
      await from.setItem(key, version);
    } finally {
      creating.delete(tag);
    }
    return [tag, version];
  };
  return Object.fromEntries(await Promise.all(tags.map(versionOf)));
}

export async function areCurrent(from: CacheStore, tags: Record<string, string>): Promise<boolean> {
  const checks = Object.entries(tags).map(
    async ([tag, version]) => (await from.getItem(await tagKey(tag))) === version,
  );
  return (await Promise.all(checks)).every(Boolean);
}

/** Makes every cached result with one of these tags stale, on all instances that share the store. */
export async function invalidate(...tags: string[]): Promise<void> {
  if (!tags.every((tag) => typeof tag === 'string'))
    throw new TypeError("flightpack: invalidate() takes tags as strings, as in invalidate('a', 'b').");
  for (const tag of tags) {
    owed.add(tag);
    creating.delete(tag);
  }
  running.clear();
  scopes.getStore()?.memo.clear();
  restsUntil = 0;
  await withStore(async () => {});
}
