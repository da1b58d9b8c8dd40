import { createHash } from 'node:crypto';
import type { Compilation } from 'webpack';

export function emitText(compilation: Compilation, filename: string, text: string): void {
  compilation.emitAsset(filename, new compilation.compiler.webpack.sources.RawSource(text));
}

export const isScript = (file: string): boolean =>
  /\.[cm]?js(\?|$)/.test(file) && !file.includes('.hot-update.');

export const isStylesheet = (file: string): boolean => /\.css(\?|$)/.test(file);

/** Identifies what a compilation emits. The bundler's own hash is quicker, but depends on the project's folder. */
export function outputHash(compilation: Compilation): string {
  if (compilation.compiler.options.mode === 'development') return compilation.hash ?? '';
  const hash = createHash('sha256');
  const code = compilation.getAssets().filter(({ name }) => isScript(name) || isStylesheet(name));
  for (const { name, source } of code.sort((a, b) => (a.name < b.name ? -1 : 1)))
    hash.update(name).update(source.buffer());
  return hash.digest('hex');
}
