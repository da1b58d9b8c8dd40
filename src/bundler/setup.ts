import type { Compiler } from 'webpack';
import type { ClientReferencesMap, ServerReferencesMap } from '../manifests/types.js';
import { slot } from './slot.js';

/** What the server plugin was given. It is fixed before anything is built. */
export type Setup = Readonly<{
  clientReferencesMap: ClientReferencesMap;
  serverReferencesMap: ServerReferencesMap;
  server: Compiler;
  ssr: boolean;
  nextCompat: boolean;
  secrets: readonly string[];
  /** The `devServer` block that the server config had. */
  devServer: object | undefined;
}>;

/** The client plugin finds the setup on its map, and loaders find it on their compiler. */
export const SETUP = slot<ClientReferencesMap | Compiler, Setup>('setup');

/** The server's code holds the URLs of assets, so the server plugin has to read the client config's `publicPath`. */
export const CLIENT_COMPILER = slot<ClientReferencesMap, Compiler>('client');
