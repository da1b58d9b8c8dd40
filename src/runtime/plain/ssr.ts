import { needsBundle } from './needs-bundle.js';

export const createFromReadableStream = needsBundle('createFromReadableStream');
export const getBootstrapAssets = needsBundle('getBootstrapAssets');
