import type { ClientPart, ServerBuild } from './server-build.js';
import type { ClientManifest, ManifestEntry, ServerLocations, ServerManifest, SsrManifest } from './types.js';

export type BrowserLocation = Omit<ManifestEntry, 'name'>;

const dictionary = <Value>(): Record<string, Value> => Object.create(null);

/** One manifest for all server runtimes. Where they differ, the first wins. */
export function mergeServerManifests(functions: ServerBuild['functions']): ServerManifest {
  const entries = Object.values(functions)
    .reverse()
    .flatMap((manifest) => Object.entries(manifest));
  return Object.assign(
    dictionary<ManifestEntry>(),
    Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : Number(a > b)))),
  );
}

export function buildClientManifest(locations: Map<ClientPart, BrowserLocation>): ClientManifest {
  const manifest = dictionary<ManifestEntry>();
  for (const [part, { id, chunks, async }] of locations) {
    // React takes this flag from the client manifest for SSR too.
    const isAsync = async || Object.values(part.ssr).some((location) => location.async);
    for (const reference of part.references)
      manifest[reference.id] = { id, chunks, name: reference.exportName, ...(isAsync && { async: true }) };
  }
  return manifest;
}

export function buildModuleMap(
  locations: Map<ClientPart, BrowserLocation>,
  runtime?: string,
): SsrManifest['moduleMap'] {
  const moduleMap = dictionary<Record<string, ManifestEntry>>();
  for (const [part, { id }] of locations) {
    const location = runtime === undefined ? Object.values(part.ssr)[0] : part.ssr[runtime];
    if (!location) continue;
    const exports = (moduleMap[id] ??= dictionary());
    for (const { exportName } of part.references) exports[exportName] = { ...location, name: exportName };
  }
  return moduleMap;
}

export function buildByRuntime(
  build: ServerBuild,
  locations: Map<ClientPart, BrowserLocation>,
): Record<string, ServerLocations> | undefined {
  const runtimes = Object.entries(build.functions);
  if (runtimes.length < 2) return undefined;
  return Object.fromEntries(
    runtimes.map(([runtime, server]) => [runtime, { server, moduleMap: buildModuleMap(locations, runtime) }]),
  );
}
