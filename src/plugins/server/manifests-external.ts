import { posix } from 'node:path';
import type { Compilation, Compiler } from 'webpack';
import { splitQuery } from '../../bundler/paths.js';
import { MANIFESTS_REQUEST, manifestsFilename } from '../../manifests/manifests-module.js';
import { isScript } from '../assets.js';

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

export function pointChunksAtManifests(compilation: Compilation): void {
  const { ReplaceSource } = compilation.compiler.webpack.sources;
  for (const { name, source } of compilation.getAssets()) {
    if (!isScript(name) || !source.buffer().includes(OUTPUT_ROOT)) continue;
    const text = source.source().toString();
    const edited = new ReplaceSource(source);
    const way = `${posix.relative(posix.join('/', posix.dirname(splitQuery(name)[0])), '/') || '.'}/`;
    for (let at = text.indexOf(OUTPUT_ROOT); at >= 0; at = text.indexOf(OUTPUT_ROOT, at + 1))
      edited.replace(at, at + OUTPUT_ROOT.length - 1, way);
    compilation.updateAsset(name, edited);
  }
}
