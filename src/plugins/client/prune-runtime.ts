import type { Chunk, Compilation } from 'webpack';
import { CHUNK_PREFIX } from '../../manifests/client-chunks.js';
import { isScript } from '../assets.js';

const RUNTIME_START = /(?:\/\*|\/\/) webpack\/runtime\//g;
const KEY = String.raw`(?:"[^"\n]*"|[\w$+]+)`;
const PAIR = String.raw`\s*(${KEY})\s*:\s*(?:"[^"\n]*"|1)\s*,?`;
/** A table that is looked up by chunk id, or the set of chunks that have CSS. */
const TABLE = new RegExp(
  String.raw`(?<=cssChunks = )\{(?:${PAIR})+\s*\}|\{(?:${PAIR})+\s*\}(?=\)?\[chunkId\])`,
  'g',
);
/** The test of whether a chunk has a script, or has CSS. */
const MATCHER = /(!?)\/(\^[^\n/]+\$)\/\.test\(chunkId\)/g;
const LOADER = /\.f\.(j|css|miniCss) = /g;

/** Edits that take what is known about `dropped` chunks out of the bundler's runtime. Unknown code is left as it is. */
export function runtimeEdits(
  code: string,
  dropped: Set<string>,
  kept: string[],
): [start: number, end: number, text: string][] {
  const edits: [number, number, string][] = [];
  const starts = Array.from(code.matchAll(RUNTIME_START), ({ index }) => index);
  starts.forEach((start, position) => {
    const end =
      starts[position + 1] ??
      Math.min(
        ...['\n})();', '\n/******/ \t})();'].map((close) => code.indexOf(close, start) + 1 || code.length),
      );
    const text = code.slice(start, end);
    for (const { 0: table, index } of text.matchAll(TABLE)) {
      const pairs = [...table.matchAll(new RegExp(PAIR, 'g'))].filter(
        ([, key]) => !dropped.has(key!.startsWith('"') ? JSON.parse(key!) : String(Number(key) || key)),
      );
      edits.push([
        start + index,
        start + index + table.length,
        `{${pairs.map(([pair]) => pair.trim().replace(/,$/, '')).join(',')}}`,
      ]);
    }
    for (const { 0: matcher, 1: not, 2: pattern, index } of text.matchAll(MATCHER)) {
      const loader = [...text.slice(0, index).matchAll(LOADER)].at(-1)?.[1];
      if (!loader) continue;
      // React asks only for scripts, and stylesheets are linked by the page.
      const usual = loader === 'j';
      const expression = new RegExp(pattern!);
      const exceptions = kept.filter((id) => (expression.test(id) !== Boolean(not)) !== usual);
      edits.push([
        start + index,
        start + index + matcher.length,
        `${usual ? '!' : ''}${JSON.stringify(exceptions)}.includes("" + chunkId)`,
      ]);
    }
  });
  return edits;
}

/** Flight sends the file name with each reference, so the entry needs no table that grows with every route. */
export function pruneRuntime(compilation: Compilation): void {
  const dropped = new Set<string>();
  const kept: string[] = [];
  const runtimes: Chunk[] = [];
  for (const chunk of compilation.chunks) {
    if ([...chunk.groupsIterable].every(({ name }) => name?.startsWith(CHUNK_PREFIX)))
      dropped.add(String(chunk.id));
    else if (kept.push(String(chunk.id)) && chunk.hasRuntime()) runtimes.push(chunk);
  }
  for (const file of runtimes.flatMap((chunk) => [...chunk.files]).filter(isScript)) {
    const { source } = compilation.getAsset(file)!;
    const edited = new compilation.compiler.webpack.sources.ReplaceSource(source);
    for (const [start, end, text] of runtimeEdits(source.source().toString(), dropped, kept))
      edited.replace(start, end - 1, text);
    compilation.updateAsset(file, edited);
  }
}
