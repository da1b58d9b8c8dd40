export { renderRequest } from './node.js';
