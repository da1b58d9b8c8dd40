import type { RuntimeManifests } from '../manifests/types.js';

function notBundled(): never {
  throw new Error(
    'flightpack: this module only works inside a server bundle. Build it with `withRsc` or WebpackRscServerPlugin, and keep flightpack out of `externals`.',
  );
}

/** The server plugin swaps this file for the one that the client plugin writes. */
export const built: RuntimeManifests = notBundled();
