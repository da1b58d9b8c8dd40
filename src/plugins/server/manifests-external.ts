import { posix } from 'node:path';
import type { Chunk, Compilation, Compiler } from 'webpack';
import { outgoingInOrder } from '../../bundler/compat.js';
import { runtimeFile, splitQuery } from '../../bundler/paths.js';
import { MANIFESTS_REQUEST, manifestsFilename } from '../../manifests/manifests-module.js';
import { isScript } from '../assets.js';
import type { Graph } from '../graph.js';

/** Stands for the way from a chunk to the output folder, which is not known until chunks have their names. */
const OUTPUT_ROOT = './__flightpack_output__/';

export function addExternals(compiler: Compiler): void {
  const esm = Boolean(compiler.options.output.module);
  const externals = {
    [MANIFESTS_REQUEST]: OUTPUT_ROOT + manifestsFilename(esm),
    'node:async_hooks': 'node:async_hooks',
  };
  new compiler.webpack.ExternalsPlugin(esm ? 'module' : 'commonjs', externals).apply(compiler);
}

export function chunksImportingManifests(graph: Graph): Chunk[] {
  return graph.find((resource) => resource === runtimeFile('manifests')).flatMap((importer) => [importer, ...outgoingInOrder(graph.compilation, importer).map(({ module }) => module)]).flatMap(graph.chunks);
}

export function pointAtManifests(compilation: Compilation, chunks: Chunk[]): void {
  const { ReplaceSource } = compilation.compiler.webpack.sources;
  for (const name of new Set(chunks.flatMap((chunk) => [...chunk.files]).filter(isScript))) {
    const { source } = compilation.getAsset(name)!;
    const text = source.source().toString();
    const edited = new ReplaceSource(source);
    const way = `${posix.relative(posix.join('/', posix.dirname(splitQuery(name)[0])), '/') || '.'}/`;
    for (let at = text.indexOf(OUTPUT_ROOT); at >= 0; at = text.indexOf(OUTPUT_ROOT, at + 1))
      edited.replace(at, at + OUTPUT_ROOT.length - 1, way);
    compilation.updateAsset(name, edited);
  }
}
