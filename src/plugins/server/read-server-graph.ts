import type { Module } from 'webpack';
import { moduleIdOf } from '../../bundler/compat.js';
import type { Link } from '../../bundler/link.js';
import { unmarked } from '../../bundler/star-marker.js';
import { splitQuery } from '../../bundler/paths.js';
import { isTwin } from '../../bundler/twins.js';
import { groupBy, nameChunk, planClientChunks } from '../../manifests/client-chunks.js';
import type { ServerBuild } from '../../manifests/server-build.js';
import type { ModuleId } from '../../manifests/types.js';
import { memoize, type Graph } from '../graph.js';
import { findClientParts, weighParts } from './client-parts.js';
import { Routes } from './routes.js';
import { findServerFunctions } from './server-functions.js';
import { findServerStyles } from './server-styles.js';

export type GraphFindings = Omit<ServerBuild, 'hash' | 'publicAssets'>;

/**
 * Reads the graph while every module is still its own. Returns the step that completes the findings
 * and refills the maps, to be run once ids and file names are final.
 */
export function readServerGraph(graph: Graph, link: Link): () => GraphFindings {
  const { compilation } = graph;
  const { moduleGraph } = compilation;
  const development = compilation.compiler.options.mode === 'development';
  const routes = new Routes(graph);
  const twins = new Map(
    graph.find((resource) => isTwin(resource)).map((twin) => [graph.resources.get(twin)!, twin]),
  );
  const found = findClientParts(graph, routes, twins, !development);
  const parts = found.map(({ part }) => part);
  const functions = findServerFunctions(graph, twins);
  const styles = findServerStyles(graph, routes, found);

  // Hot updates need a module to stay in its chunk, whoever imports it.
  if (development) for (const part of parts) nameChunk([part]);
  else
    planClientChunks({
      parts,
      entryRoutes: routes.entries,
      weigh: (some) =>
        weighParts(
          graph,
          found.filter(({ part }) => some.includes(part)),
        ),
    });

  const placeOf = memoize((twin: Module) => ({ routes: routes.of(twin), async: moduleGraph.isAsync(twin) }));
  for (const { twin } of [...found, ...functions]) if (twin) placeOf(twin);
  // The SSR twin is CommonJS, which hands on the promise of an async module without being async itself.
  for (const module of graph.resources.keys()) {
    if (!moduleGraph.isAsync(module)) continue;
    for (const importer of graph.importers(module))
      if (twins.has(graph.resources.get(importer) ?? '')) placeOf(importer).async = true;
  }
  const emitted = [...graph.facts]
    .filter(([module, facts]) => (facts.clientEntry || facts.hasCaptures) && graph.isEmitted(module))
    .map(([, facts]) => facts);
  const serverModules = [...graph.facts]
    .filter(([, facts]) => facts.serverModule)
    .map(([module]) => graph.resources.get(module)!);

  return () => {
    const idOf = (twin: Module): ModuleId => moduleIdOf(compilation, twin);
    const locate = memoize((twin: Module) =>
      routes.locate(idOf(twin), placeOf(twin).routes, placeOf(twin).async),
    );
    const manifests: ServerBuild['functions'] = Object.fromEntries(
      [...routes.entries].map((entry) => [routes.runtimeOf(entry), {}]),
    );
    for (const { id, name, twin } of functions) {
      for (const [runtime, location] of Object.entries(locate(twin)))
        manifests[runtime]![id] = { ...location, name };
    }
    for (const { part, twin } of found) {
      if (!link.ssr || !twin) continue;
      part.ssr = locate(twin);
      for (const reference of part.references) reference.ssrId = idOf(twin);
    }

    link.clientReferencesMap.clear();
    link.serverReferencesMap.clear();
    for (const [path, same] of groupBy(parts, ({ resource }) => splitQuery(resource)[0]))
      link.clientReferencesMap.set(
        path,
        same.flatMap(({ references }) => references),
      );
    for (const [path, same] of groupBy(functions, ({ resource }) => splitQuery(resource)[0])) {
      link.serverReferencesMap.set(path, {
        exportNames: [...new Set(same.map(({ name }) => name))].sort(),
        moduleId: idOf(same[0]!.twin),
      });
    }
    return {
      parts,
      styles,
      functions: manifests,
      clientEntries: emitted
        .flatMap(({ clientEntry, client }) => (clientEntry ? client!.resource : []))
        .sort(),
      hasCaptures: emitted.some(({ hasCaptures }) => hasCaptures),
      serverModules: new Set(serverModules.filter((resource) => resource === unmarked(resource))),
    };
  };
}
