// `flightpack/ssr` in a server component, where client references have to stay references.
export { createFromReadableStream } from './rsc/snapshot.js';
export { getBootstrapAssets } from './ssr/flight-client.js';
