// Follows `export *` on the file system, for `flightpack/transform`. The loaders leave that to the bundler.
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parse as parseLoosely } from 'acorn-loose';
import { create } from 'enhanced-resolve';
import { readEsExports, readExports, type ModuleExports } from './exports.js';
import { SourceModule, type ModuleOptions } from './source-module.js';
import { decodeSource } from './source-text.js';

/** What the loose parser calls a name that it could not read. */
const UNREADABLE = '✖';

function exportsOf(file: string, options: ModuleOptions): ModuleExports {
  const code = decodeSource(readFileSync(file)).replace(/^#!/, '//');
  try {
    return readExports(new SourceModule(code, { ...options, inputMap: undefined }));
  } catch {
    // Nothing has transpiled this file. JSX and types can be skipped, since only its export statements matter.
    const withoutTypes = code
      .replace(/\bexport\s+type\s*[{*][^;\n]*|\bexport\s+(?=(declare|interface|type)\s)/g, '')
      .replace(/\bexport\s+(?:const\s+enum|enum|abstract\s+class|namespace)\s+([\w$]+)/g, 'export var $1;')
      .replace(/(?<=[{,]\s*)type\s+[\w$]+(\s+as\s+[\w$]+)?\s*(,|(?=\}))/g, '');
    const { named, stars } = readEsExports({
      program: parseLoosely(withoutTypes, { ecmaVersion: 'latest', sourceType: 'module' }),
    });
    return { named: named.filter(({ name }) => name !== UNREADABLE), stars };
  }
}

/** The names that `export * from request` adds to the file `importer`. Throws if a file cannot be found. */
export function namesBehindStar(
  request: string,
  importer: string,
  options: ModuleOptions,
  conditionNames: string[],
): string[] {
  const resolve = create.sync({
    conditionNames: ['import', 'module', ...conditionNames],
    mainFields: ['module', 'main'],
    extensions: ['.js', '.mjs', '.cjs', '.jsx', '.ts', '.tsx', '.mts'],
    extensionAlias: { '.js': ['.js', '.ts', '.tsx'], '.mjs': ['.mjs', '.mts'] },
  });
  const names = new Set<string>();
  const files = new Set([String(resolve(dirname(importer), request))]);
  for (const file of files) {
    const { named, stars } = exportsOf(file, options);
    for (const { name } of named) names.add(name);
    for (const { name, source } of stars) {
      if (name === undefined) files.add(String(resolve(dirname(file), source)));
      else names.add(name);
    }
  }
  return [...names];
}
