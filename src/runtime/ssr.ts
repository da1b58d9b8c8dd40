export { getBootstrapAssets, type BootstrapAssets } from './bootstrap-assets.js';
export { createFromReadableStream } from './ssr/flight-client.js';
