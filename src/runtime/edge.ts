export { renderRequest } from './http/edge-adapter.js';
export type { RenderOptions, Root } from './http/options.js';
