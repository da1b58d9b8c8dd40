import type { ClientReference, ManifestEntry, ServerManifest } from './types.js';

/** Exports of one client module that are used by the same routes, and so are loaded together. */
export interface ClientPart {
  /** Unique, and the same on every machine. */
  key: string;
  resource: string;
  /** A module that has to run first. */
  via: string | undefined;
  /** For a package's file: how server code asked for it. */
  origin?: { context: string; request: string } | undefined;
  references: ClientReference[];
  /** Other exports of the module are in other parts. */
  partial: boolean;
  /** The server chunk groups that can render it, by index. */
  routes: number[];
  /** The browser chunk to put it in. Absent if it goes in the entry. */
  chunkName?: string | undefined;
  /** Where SSR finds it, by server runtime. */
  ssr: Record<string, Omit<ManifestEntry, 'name'>>;
}

/** The stylesheets and client parts of one server chunk group, in import order. */
export interface ImportSequence {
  items: string[];
  /** The groups that are always loaded before it, by index. */
  ancestors: number[];
}

export interface ServerStyles {
  /** By the id of the module that links them, or the empty key for every page: requests for the client compiler. */
  byOwner: Map<string, string[]>;
  sequences: ImportSequence[];
}

/** All that the client plugin needs from one server compilation. */
export interface ServerBuild {
  hash: string;
  parts: ClientPart[];
  clientEntries: string[];
  styles: ServerStyles;
  /** By server runtime. */
  functions: Record<string, ServerManifest>;
  /** Files that must be stubs in the browser. */
  serverModules: Set<string>;
  hasCaptures: boolean;
  publicAssets: Map<string, Uint8Array>;
}

/** The export name of each function in its twin. An inline function can have the name of an export. */
export function twinExports(functions: { id: string; name: string }[]): [name: string, id: string][] {
  // Rspack would make an export of this name the prototype of the others.
  const seen = new Set(['__proto__']);
  const pairs = functions
    .toReversed()
    .map(({ id, name }): [string, string] => [seen.size < seen.add(name).size ? name : `${name}~inline`, id]);
  return pairs.reverse();
}
