import type { Compilation, Compiler, Module } from 'webpack';
import { requestOf } from '../../bundler/compat.js';
import { EAGER, lazyImport } from '../../bundler/lazy-import.js';
import { partTwin, twinRequest } from '../../bundler/twins.js';
import { LIST_LOADER, loaderFile, relativeRequest, runtimeAlias } from '../../bundler/paths.js';
import { chunkNameFor, UNLOADED_CHUNKS } from '../../manifests/client-chunks.js';
import { digest } from '../../manifests/ids.js';
import type { ClientPart, ServerBuild } from '../../manifests/server-build.js';
import { quote } from '../../transforms/ast.js';

const FEDERATION = /Federation|Share.*Plugin|ContainerReference/;

type ListName = 'root' | 'lazy' | 'parts' | 'styles' | 'entry';

/** A list whose request names a version can be cached. */
export const listRequest = (name: ListName, version = ''): string =>
  `!!${LIST_LOADER}?name=${name}&version=${version}!`;

export const isList = (module: Module, name: ListName): boolean =>
  module.identifier().includes(`${loaderFile('list')}?name=${name}&`);

export interface Lists {
  /** By name and version. */
  sources: Record<string, string>;
  /** The request that each client part's key, and each server stylesheet, is imported by. */
  requests: Map<string, string>;
}

/** Never-called imports of everything that the server can send to the browser. */
export function buildLists(build: ServerBuild, compiler: Compiler): Lists {
  const { context, options } = compiler;
  const development = options.mode === 'development';
  const requests = new Map<string, string>();
  // Module Federation loads a shared library with the chunk that needs it, so such code cannot be in the entry.
  const federates = options.plugins.some((plugin) => FEDERATION.test(plugin?.constructor.name ?? ''));
  const placed = build.parts.map((part) =>
    federates ? Object.assign(part, { chunkName: part.chunkName ?? chunkNameFor('entry') }) : part,
  );
  const importPart = ({ key, resource, via, references, partial, chunkName }: ClientPart): string => {
    const exported = references.map(({ exportName }) => exportName);
    const names = exported.includes('*') ? undefined : exported;

    const request =
      partial || via
        ? twinRequest(partTwin(compiler, { resource, via }, names))
        : relativeRequest(context, resource);
    requests.set(key, request);
    const place = chunkName ? `webpackChunkName: ${quote(chunkName)}, webpackMode: "lazy"` : EAGER;
    // Naming the exports lets the bundler drop the others, and keeps these from being mangled.
    return lazyImport(
      request,
      names?.every((name) => /^\w+$/.test(name)) ? `${place}, webpackExports: ${quote(names)}` : place,
    );
  };
  const importSheet = (sheet: string, index: number): string => {
    const request = relativeRequest(context, sheet);
    requests.set(sheet, request);
    // Exported, so that every class name counts as used.
    return `import * as sheet${index} from ${quote(request)};\nexport { sheet${index} };`;
  };

  const owned = new Set([...build.styles.byOwner.values()].flat());
  const sheets = new Set(
    build.styles.sequences.flatMap(({ items }) => items.filter((item) => owned.has(item))),
  );
  const parts = placed
    .filter(({ chunkName }) => chunkName)
    .map(importPart)
    .join('\n');
  const styles = [...sheets].map(importSheet).join('\n');
  const [partsVersion, stylesVersion] = [digest(parts, 16), digest(styles, 16)];
  // Nearly every component needs one, and they are too small to be worth a request.
  const jsxRuntimes = development ? ['react/jsx-runtime', 'react/jsx-dev-runtime'] : ['react/jsx-runtime'];
  const sources = {
    root: [
      ...(development ? [`require(${quote(runtimeAlias('style-chunks'))});`] : []),
      ...jsxRuntimes.map((request) => lazyImport(request, EAGER)),
      ...placed.filter(({ chunkName }) => !chunkName).map(importPart),
      lazyImport(listRequest('lazy'), `webpackChunkName: ${quote(UNLOADED_CHUNKS[0])}`),
    ].join('\n'),
    // The versions stand here, where no tab has loaded them, so that a new one is no hot update.
    lazy: [
      lazyImport(listRequest('parts', partsVersion), EAGER),
      lazyImport(listRequest('styles', stylesVersion), `webpackChunkName: ${quote(UNLOADED_CHUNKS[1])}`),
    ].join('\n'),
    [`parts${partsVersion}`]: parts,
    [`styles${stylesVersion}`]: styles,
    entry: build.clientEntries
      .map((resource) => `require(${quote(relativeRequest(context, resource))});`)
      .join('\n'),
  };
  return { sources, requests };
}

/** The modules that the lists import, by request. */
export function listedModules(compilation: Compilation, lists: Module[]): Map<string | undefined, Module> {
  const connections = lists.flatMap((list) => [...compilation.moduleGraph.getOutgoingConnections(list)]);
  return new Map(
    connections.flatMap(({ dependency, module }) =>
      module ? [[requestOf(dependency), module] as const] : [],
    ),
  );
}
