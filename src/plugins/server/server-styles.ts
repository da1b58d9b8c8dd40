import type { Module } from 'webpack';
import { userRequestOf } from '../../bundler/compat.js';
import { RSC_LAYER } from '../../bundler/layers.js';
import { groupBy } from '../../manifests/client-chunks.js';
import type { ServerStyles } from '../../manifests/server-build.js';
import { STYLESHEET } from '../../transforms/prefilter.js';
import type { Graph } from '../graph.js';
import type { FoundPart } from './client-parts.js';
import type { Routes } from './routes.js';

/** The nearest importers that link stylesheets when they render. Where there is none, every page links the sheet. */
function ownersOf(graph: Graph, sheet: Module): string[] {
  const owners = new Set<string>();
  const visited = new Set([sheet]);
  for (const module of visited) {
    const owner = graph.facts.get(module)?.styleOwner;
    if (graph.isEntry(module)) return [''];
    if (owner) owners.add(owner);
    else for (const importer of graph.importers(module)) visited.add(importer);
  }
  return [...owners];
}

/** The stylesheets that server components import, and the order of all that can bring styles. */
export function findServerStyles(graph: Graph, routes: Routes, parts: FoundPart[]): ServerStyles {
  const isSheet = (module: Module): boolean => STYLESHEET.test(graph.resources.get(module) ?? '');
  const sheets = graph
    .find((resource) => STYLESHEET.test(resource))
    .filter(
      (module) => module.layer === RSC_LAYER && !module.type.startsWith('asset') && graph.isEmitted(module),
    )
    // What a sheet imports comes along with it.
    .filter(
      (module) =>
        graph.isEntry(module) ||
        graph.importers(module).some((importer) => !isSheet(importer) && !importer.type.startsWith('css')),
    );

  const items = [
    ...sheets.map((module) => ({ module, item: userRequestOf(module) })),
    ...parts.flatMap(({ part, proxies }) => proxies.map((module) => ({ module, item: part.key }))),
  ];
  const placed = items.flatMap(({ module, item }) =>
    routes.of(module).map((route) => ({
      route,
      item,
      position: routes.groups[route]!.getModulePostOrderIndex(module) ?? Infinity,
    })),
  );
  const byRoute = groupBy(placed, ({ route }) => route);
  const sequences = routes.groups.map((_, route) => ({
    items: (byRoute.get(route) ?? []).sort((a, b) => a.position - b.position).map(({ item }) => item),
    ancestors: routes.waysTo(route)[0]?.slice(0, -1) ?? [],
  }));

  const modulesByOwner = new Map([...graph.facts].map(([module, { styleOwner }]) => [styleOwner, module]));
  const links = sheets.flatMap((sheet) =>
    ownersOf(graph, sheet).map((owner) => ({ owner, request: userRequestOf(sheet) })),
  );
  const byOwner = [...groupBy(links, ({ owner }) => owner)].map(([owner, own]): [string, string[]] => {
    const module = modulesByOwner.get(owner);
    const homes = module ? routes.waysTo(routes.of(module)[0] ?? 0)[0] : sequences.keys();
    const order = [...(homes ?? [])].flatMap((route) => sequences[route]!.items);
    return [owner, own.map(({ request }) => request).sort((a, b) => order.indexOf(a) - order.indexOf(b))];
  });
  return { byOwner: new Map(byOwner.sort(([a], [b]) => (a < b ? -1 : 1))), sequences };
}
