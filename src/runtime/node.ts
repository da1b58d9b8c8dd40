export { renderRequest } from './adapters/node.js';
export type { RenderOptions, Root } from './http/options.js';
