import { isAbsolute, join, relative, sep } from 'node:path';

const DIST = join(__dirname, '..');

/** The ES module build of the render helper, which is the one that bundlers get. */
export const RUNTIME_DIR = join(DIST, 'esm', 'runtime');

export const runtimeFile = (name: string): string => join(RUNTIME_DIR, `${name}.js`);

export const loaderFile = (name: string): string => join(DIST, 'loaders', `${name}-loader.js`);

/** Generated code names these aliases, which resolve from any package and put no path in the output. */
export const runtimeAlias = (name: 'rsc' | 'ssr' | 'client' | 'cache' | 'style-chunks'): string =>
  `flightpack/generated/${name}`;
export const ROOT_ALIAS = 'flightpack-root';
export const LIST_LOADER = 'flightpack-list';

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

export function splitQuery(resource: string): [path: string, query: string] {
  const at = resource.indexOf('?');
  return at < 0 ? [resource, ''] : [resource.slice(0, at), resource.slice(at)];
}

export function relativeRequest(context: string, resource: string): string {
  const [path, query] = splitQuery(resource);
  const way = relative(context, path).split(sep).join('/').replaceAll('#', '\0#');
  return (isAbsolute(way) || way.startsWith('../') ? way : `./${way}`) + query;
}

/** For a module that has no folder of its own to be relative to. */
export function rootRequest(root: string, resource: string): string {
  const request = relativeRequest(root, resource);
  return isAbsolute(request) ? request : `${ROOT_ALIAS}/${request.replace(/^\.\//, '')}`;
}
