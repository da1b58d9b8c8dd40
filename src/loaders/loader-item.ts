import { slot } from '../bundler/slot.js';
import type { ClientReferencesMap, ServerReferencesMap } from '../manifests/types.js';
import type { DirectiveDefinition } from '../transforms/define-directive.js';
import type { CacheProfiles } from '../transforms/directives/cache-settings.js';
import type { Environment } from '../transforms/types.js';

/** An item for a rule's `use`. List it before your transpiler, so that it runs afterwards. */
export interface LoaderItem {
  loader: string;
  ident: string;
  options: {
    environment: Environment;
    serverReferencesMap: ServerReferencesMap;
    clientReferencesMap?: ClientReferencesMap | undefined;
    directives?: DirectiveDefinition[] | undefined;
    cacheProfiles?: CacheProfiles | undefined;
    callServerImportSource?: string | undefined;
  };
}

/** The loaders that were made with a map, so that the plugins can tell which one is missing. */
export const LOADERS = slot<ServerReferencesMap, Readonly<Partial<Record<Environment, LoaderItem>>>>(
  'loaders',
);
