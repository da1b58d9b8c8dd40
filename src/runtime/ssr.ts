export { createFromReadableStream, getBootstrapAssets, type BootstrapAssets } from './ssr/flight-client.js';
