import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Stylesheet } from '../manifests/types.js';

export interface PageAssets {
  styles: Stylesheet[];
  publicPath: string;
  bootstrap: string[];
}

/** A tool that runs the server bundle, the dev middleware or the prerenderer, and wants to know more than a client may. */
export interface Host {
  onError(error: unknown): void;
  /** Replaces the page for a render that failed. */
  errorPage?(error: unknown): string;
  prerender?: {
    /** The host puts the sheets in the page itself. */
    inlinesStyles: boolean;
    /** A server will choose between the page's two files, so the browser need not know of them. */
    withServer: boolean;
    onPayload(bytes: Uint8Array): void;
    onEnd(assets: PageAssets): void;
  };
}

/** The key on `globalThis` of the storage that holds the host. Nothing in a request can reach it. */
export const HOST_KEY = Symbol.for('flightpack.host');

export function currentHost(): Host | undefined {
  return (Reflect.get(globalThis, HOST_KEY) as AsyncLocalStorage<Host> | undefined)?.getStore();
}
