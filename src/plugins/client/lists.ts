import { isAbsolute } from 'node:path';
import type { Compilation, Module } from 'webpack';
import { requestOf } from '../../bundler/compat.js';
import { partTwin, twinRequest } from '../../bundler/twins.js';
import { LIST_LOADER, relativeRequest, runtimeAlias } from '../../bundler/paths.js';
import { CHUNK_PREFIX } from '../../manifests/client-chunks.js';
import type { ClientPart, ServerBuild } from '../../manifests/server-build.js';
import { quote } from '../../transforms/ast.js';

/** Neither is ever loaded. The first keeps the list of imports out of the entry. */
export const UNLOADED_CHUNKS = [`${CHUNK_PREFIX}list`, `${CHUNK_PREFIX}styles`] as const;

export const listRequest = (name: 'root' | 'lazy' | 'styles' | 'entry'): string =>
  `!!${LIST_LOADER}?name=${name}!`;

export interface Lists {
  sources: Record<string, string>;
  /** The request that each client part's key, and each server stylesheet, is imported by. */
  requests: Map<string, string>;
}

const lazyImport = (request: string, comment: string): string =>
  `() => import(/* ${comment} */ ${quote(request)});`;

/** Nearly every component needs it, and it is too small to be worth a request. */
const JSX_RUNTIME = lazyImport('react/jsx-runtime', 'webpackMode: "eager"');

/** Never-called imports of everything that the server can send to the browser. */
export function buildLists(build: ServerBuild, context: string, root: string, development: boolean): Lists {
  const requests = new Map<string, string>();
  const importPart = ({ key, resource, via, references, partial, chunkName }: ClientPart): string => {
    const exported = references.map(({ exportName }) => exportName);
    const names = exported.includes('*') ? undefined : exported;

    const request =
      partial || via
        ? twinRequest(partTwin(root, { resource, via }, names))
        : relativeRequest(context, resource);
    requests.set(key, request);
    const place = chunkName
      ? `webpackChunkName: ${quote(chunkName)}, webpackMode: "lazy"`
      : 'webpackMode: "eager"';
    // Naming the exports lets the bundler drop the others, and keeps these from being mangled.
    return lazyImport(
      request,
      names?.every((name) => /^\w+$/.test(name)) ? `${place}, webpackExports: ${quote(names)}` : place,
    );
  };
  const importSheet = (sheet: string, index: number): string => {
    const request = sheet.replace(/[^!]+/g, (piece) =>
      isAbsolute(piece) ? relativeRequest(context, piece) : piece,
    );
    requests.set(sheet, request);
    // Exported, so that every class name counts as used.
    return `import * as sheet${index} from ${quote(request)};\nexport { sheet${index} };`;
  };

  const owned = new Set([...build.styles.byOwner.values()].flat());
  const sheets = new Set(
    build.styles.sequences.flatMap(({ items }) => items.filter((item) => owned.has(item))),
  );
  const lazy = [
    ...build.parts.filter(({ chunkName }) => chunkName).map(importPart),
    lazyImport(listRequest('styles'), `webpackChunkName: ${quote(UNLOADED_CHUNKS[1])}`),
  ];
  const eager = build.parts.filter(({ chunkName }) => !chunkName).map(importPart);
  const sources = {
    root: [
      development ? `require(${quote(runtimeAlias('style-chunks'))});` : JSX_RUNTIME,
      ...eager,
      lazyImport(listRequest('lazy'), `webpackChunkName: ${quote(UNLOADED_CHUNKS[0])}`),
    ].join('\n'),
    lazy: lazy.join('\n'),
    styles: [...sheets].map(importSheet).join('\n'),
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
