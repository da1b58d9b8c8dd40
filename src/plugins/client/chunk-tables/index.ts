// A bundler's runtime has tables of every chunk that it can load, so the entry would grow with each route. It needs
// none for ours: Flight sends the file name with each reference, and the page links the stylesheets.
import type { Chunk, Compilation } from 'webpack';
import { isRspack } from '../../../bundler/compat.js';
import { OWN_CHUNK } from '../../../manifests/client-chunks.js';
import { editRspackRuntime } from './rspack.js';
import { hideFromWebpackRuntime } from './webpack.js';

/** A chunk that one of the user's own `import()`s needs too has to stay in the tables. */
const isOwnChunk = (chunk: Chunk): boolean =>
  [...chunk.groupsIterable].every(({ name }) => OWN_CHUNK.test(name ?? ''));

/** To be called as a production compilation starts. */
export function keepOutOfChunkTables(compilation: Compilation): void {
  if (isRspack(compilation.compiler)) editRspackRuntime(compilation, isOwnChunk);
  else hideFromWebpackRuntime(compilation, isOwnChunk);
}
