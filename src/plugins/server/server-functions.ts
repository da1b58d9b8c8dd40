import type { Module } from 'webpack';
import { RSC_LAYER } from '../../bundler/layers.js';
import { twinExports } from '../../manifests/server-build.js';
import type { Graph } from '../graph.js';

export interface FoundFunction {
  id: string;
  /** Its export name in the twin. */
  name: string;
  twin: Module;
  resource: string;
}

/** The server functions that something refers to. The others stay out of the manifest, and so cannot be called. */
export function findServerFunctions(graph: Graph, twins: Map<string, Module>): FoundFunction[] {
  const found: FoundFunction[] = [];
  for (const [module, facts] of graph.facts) {
    const twin = facts.serverFunctions && twins.get(facts.twin!);
    // With SSR off no stub is emitted, and its twin is added on its own.
    if (!twin || !graph.isEmitted(module.layer === RSC_LAYER ? module : twin)) continue;
    const isUsed = graph.usedExports(module);
    const names = twinExports(facts.serverFunctions!);
    facts.serverFunctions!.forEach(({ id, exportedAs }, index) => {
      if (!exportedAs || exportedAs.some(isUsed))
        found.push({ id, name: names[index]![0], twin, resource: facts.owner! });
    });
  }
  const identity = ({ id, twin }: FoundFunction): string => id + graph.resources.get(twin);
  return found.sort((a, b) => (identity(a) < identity(b) ? -1 : 1));
}
