import { entryAssets, manifests } from './manifests.js';

type Script = string | { src: string; crossOrigin: string; integrity?: string };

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
  const { crossOrigin, integrity, ssr } = manifests;
  const urls = crossOrigin
    ? scripts.map((src) => ({ src, crossOrigin, ...(integrity && { integrity: integrity[src]! }) }))
    : [...scripts];
  return {
    bootstrapScripts: ssr.moduleLoading ? urls : [],
    bootstrapModules: ssr.moduleLoading ? [] : urls,
    styles: [...styles],
  };
}
