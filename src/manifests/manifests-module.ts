import type { RuntimeManifests } from './types.js';

/** The request by which the render helper imports the manifests. The server plugin makes it an external. */
export const MANIFESTS_REQUEST = './flightpack-manifests.js';

export const manifestsFilename = (esm: boolean): string => `flightpack-manifests.${esm ? 'mjs' : 'cjs'}`;

const exporting = (value: string, esm: boolean): string =>
  `${esm ? 'export const built' : 'exports.built'} = ${value};\n`;

export function manifestsModule(manifests: RuntimeManifests, esm: boolean): string {
  // Engines parse JSON faster than an object literal.
  return exporting(`JSON.parse(${JSON.stringify(JSON.stringify(manifests))})`, esm);
}

/** Stands in until the client plugin has run. */
export function missingManifestsModule(esm: boolean): string {
  const message =
    "flightpack: this server build has no manifests. Build the client config too, without errors, with WebpackRscClientPlugin and `dependencies: ['server']`.";
  return `${exporting('undefined', esm)}throw new Error(${JSON.stringify(message)});\n`;
}
