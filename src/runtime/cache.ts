export { createMemoryStore, type MemoryStoreOptions } from './cache/memory-store.js';
export { setCacheStore, type CacheStoreOptions } from './cache/store.js';
export { cacheTag, invalidate } from './cache/tags.js';
export type { CacheStore } from './cache/memory-store.js';
