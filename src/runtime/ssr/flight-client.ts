// React's Flight client for SSR, bound to the manifests.
import '../async-storage.js';
import * as flight from 'react-server-dom-webpack/client';
import { entryAssets, manifests } from '../manifests.js';

export const consumerManifest = { ...manifests.ssr, serverModuleMap: null };

/** Call it inside a component of the HTML render, or React leaves the links to chunks and styles out of the page. */
export function createFromReadableStream<Value = unknown>(
  stream: ReadableStream<Uint8Array>,
  options: { nonce?: string | undefined } = {},
): Promise<Value> {
  return flight.createFromReadableStream(stream, {
    ...options,
    serverConsumerManifest: consumerManifest,
  }) as Promise<Value>;
}

type Script = string | { src: string; crossOrigin: string };

export interface BootstrapAssets {
  /** These two are options of React's HTML renderers. One is empty, depending on the client's output format. */
  bootstrapScripts: Script[];
  bootstrapModules: Script[];
  /** The CSS that the client entry imports. */
  styles: string[];
}

/** What starts a client entry. Default: `main`, or the first that can hydrate. */
export function getBootstrapAssets(entry?: string): BootstrapAssets {
  const { scripts, styles } = entryAssets(entry);
  const { crossOrigin, ssr } = manifests;
  const urls = crossOrigin ? scripts.map((src) => ({ src, crossOrigin })) : [...scripts];
  return {
    bootstrapScripts: ssr.moduleLoading ? urls : [],
    bootstrapModules: ssr.moduleLoading ? [] : urls,
    styles: [...styles],
  };
}
