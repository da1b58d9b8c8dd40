export { createMemoryStore, type MemoryStoreOptions } from './cache/memory-store.js';
export { invalidate, setCacheStore, type CacheStoreOptions } from './cache/store.js';
export type { CacheStore } from './cache/memory-store.js';
