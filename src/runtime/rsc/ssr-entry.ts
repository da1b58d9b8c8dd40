// `flightpack/ssr` in a server component, where client references have to stay references.
export { createFromReadableStream } from './snapshot.js';
export { getBootstrapAssets } from '../bootstrap-assets.js';
