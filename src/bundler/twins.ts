// Generated modules that carry a reference into another layer. Each is a data URI, which a bundler builds with no
// loader and no file, and which holds all its inputs, so that no cache can have a stale one.
import type { Compiler } from 'webpack';
import { exportSpelling, quote } from '../transforms/ast.js';
import { forceBuild, rootRequest, type ClientSource } from './compat.js';
import { EAGER, lazyImport } from './lazy-import.js';
import { runtimeAlias } from './paths.js';

/** Rules go by these to choose a twin's layer. */
export const TWIN_TYPES = {
  ssr: 'text/x-flightpack-ssr',
  rsc: 'text/x-flightpack-rsc',
  part: 'text/x-flightpack-part',
};

type Kind = keyof typeof TWIN_TYPES;

export const isTwin = (resource: string, kind?: Kind): boolean =>
  resource.startsWith(`data:${kind ? TWIN_TYPES[kind] : 'text/x-flightpack-'}`);

const dataUri = (kind: Kind, lines: string[]): string =>
  `data:${TWIN_TYPES[kind]};base64,${Buffer.from(lines.join('\n')).toString('base64')}`;

/** The prefix keeps the user's loaders off it. */
export const twinRequest = (twin: string): string => `!!${twin}`;

/** A module that reads its own id is never concatenated with others, so the id is there for the manifest. */
export const KEEP_APART = 'module.id;';

/** Passes on every export of a client module. CommonJS covers the default, and those of a CommonJS module. */
export function clientTwin(
  compiler: Compiler,
  { resource, via }: ClientSource,
  kind: 'ssr' | 'part' = 'ssr',
): string {
  const load = (target: string): string => `require(${quote(rootRequest(compiler, target))})`;
  return dataUri(kind, [via ? `${load(via)};` : '', `module.exports = ${load(resource)};`, KEEP_APART]);
}

/** Passes on some exports of a client module in the browser. */
export function partTwin(compiler: Compiler, source: ClientSource, names: string[] | undefined): string {
  if (!names) return clientTwin(compiler, source, 'part');
  const request = (target: string): string => quote(rootRequest(compiler, target));
  return dataUri('part', [
    source.via ? `import ${request(source.via)};` : '',
    `export { ${names.map(exportSpelling).join(', ')} } from ${request(source.resource)};`,
  ]);
}

/** Exports a module's server functions, unmangled. It looks them up, so that which exports are used is up to the app. */
export function serverTwin(
  server: Compiler,
  resource: string,
  functions: [name: string, id: string][],
): string {
  const real = rootRequest(server, resource);
  return dataUri('rsc', [
    `import ${quote(real)};${forceBuild(server, real)}`,
    `import { registered } from ${quote(runtimeAlias('rsc'))};`,
    ...functions.map(
      ([name, id], index) =>
        `const f${index} = registered(${quote(id)}); export { f${index} as ${exportSpelling(name)} };`,
    ),
    KEEP_APART,
  ]);
}

/** Uses every export of each request, from the SSR layer. Inside a data URI, Rspack takes no loader prefix. */
export function includeTwin(requests: string[]): string {
  return dataUri('ssr', [...requests.map((request) => lazyImport(request, EAGER)), KEEP_APART]);
}
