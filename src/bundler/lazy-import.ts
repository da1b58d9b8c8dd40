import { quote } from '../transforms/ast.js';

export const EAGER = 'webpackMode: "eager"';

/** A statement that puts `request` in the module graph and never runs it. `comment` tells the bundler where. */
export const lazyImport = (request: string, comment: string): string =>
  `() => import(/* ${comment} */ ${quote(request)});`;
