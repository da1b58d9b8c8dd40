import type { Compiler } from 'webpack';
import type { LoaderItem } from '../loaders/factories.js';
import type { ServerBuild } from '../manifests/server-build.js';
import type { ClientReferencesMap, RuntimeManifests, ServerReferencesMap } from '../manifests/types.js';
import type { Environment } from '../transforms/types.js';

/** What the server plugin shares with the loaders and the client plugin, beyond the contents of the maps. */
export interface Link {
  clientReferencesMap: ClientReferencesMap;
  serverReferencesMap: ServerReferencesMap;
  server: Compiler;
  client?: Compiler;
  ssr: boolean;
  secrets: string[];
  devServer: object | undefined;
  /** The newest server compilation that had no errors. */
  build?: ServerBuild;
  failed?: boolean;
  /** Those of the newest client compilation that was written. */
  manifests?: RuntimeManifests;
  /** The source of each generated list module, for the client compilation that is running. */
  lists?: Record<string, string>;
}

// Test runners and duplicate installs load this file more than once, so the state lives on the shared objects.
const LINK = Symbol.for('flightpack.link');
const LOADERS = Symbol.for('flightpack.loaders');

export function attachLink(holder: ClientReferencesMap | Compiler, link: Link): void {
  Object.defineProperty(holder, LINK, { value: link, configurable: true });
}

export const linkOf = (holder: ClientReferencesMap | Compiler): Link | undefined => Reflect.get(holder, LINK);

/** The loaders that were made with this map. */
export function loadersOf(map: ServerReferencesMap): Partial<Record<Environment, LoaderItem>> {
  if (!(LOADERS in map)) Object.defineProperty(map, LOADERS, { value: {} });
  return Reflect.get(map, LOADERS);
}
