export { renderRequest } from './adapters/edge.js';
export type { RenderOptions, Root } from './http/options.js';
