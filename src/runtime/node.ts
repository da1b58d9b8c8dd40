export { renderRequest } from './http/node-adapter.js';
export type { RenderOptions, Root } from './http/options.js';
