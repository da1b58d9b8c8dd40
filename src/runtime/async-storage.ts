import { AsyncLocalStorage } from 'node:async_hooks';

// React's edge builds look for this global as they load, so this file is imported before them.
if (!('AsyncLocalStorage' in globalThis)) Object.assign(globalThis, { AsyncLocalStorage });

export { AsyncLocalStorage };

export const isWorkerd = globalThis.navigator?.userAgent === 'Cloudflare-Workers';
