import type { Chunk, Module } from 'webpack';
import type { ChunkGroup } from '../../bundler/compat.js';
import { rootRelative } from '../../manifests/ids.js';
import type { ManifestEntry, ModuleId } from '../../manifests/types.js';
import { isScript } from '../assets.js';
import { memoize, type Graph } from '../graph.js';

/** The server's chunk groups. Each entry and each `import()` makes one, so they stand for the app's routes. */
export class Routes {
  readonly groups: ChunkGroup[];
  readonly entries = new Set<number>();
  readonly #parents = memoize((route: number): number[] => this.#indexesOf(this.groups[route]!.getParents()));
  readonly #ofChunk = memoize((chunk: Chunk): number[] => this.#indexesOf([...chunk.groupsIterable]));
  readonly #indexes: Map<ChunkGroup, number>;

  constructor(private readonly graph: Graph) {
    // Rspack lists them in another order each time, and ties between routes go by it.
    const root = graph.compilation.compiler.context;
    const pathOf = memoize((module: Module | null | undefined) =>
      rootRelative(root, (module && graph.resources.get(module)) ?? ''),
    );
    const keyOf = memoize(
      ({ name, origins }: ChunkGroup): string =>
        name ??
        origins
          .map(({ module, request }) => `${pathOf(module)}\0${request}`)
          .sort()
          .join(),
    );
    const entrypoints: ChunkGroup[] = [...graph.compilation.entrypoints.values()];
    // A worker has a runtime of its own, and renders no page.
    const isRoute = (group: ChunkGroup): boolean =>
      entrypoints.includes(group) || group.getParents().length > 0;
    this.groups = [...graph.compilation.chunkGroups]
      .filter(isRoute)
      .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : Number(keyOf(a) > keyOf(b))));
    this.#indexes = new Map(this.groups.map((group, index) => [group, index]));
    for (const index of this.#indexesOf(entrypoints)) this.entries.add(index);
  }

  #indexesOf(groups: ChunkGroup[]): number[] {
    return groups.flatMap((group) => this.#indexes.get(group) ?? []).sort((a, b) => a - b);
  }

  of(module: Module): number[] {
    return [...new Set(this.graph.chunks(module).flatMap(this.#ofChunk))].sort((a, b) => a - b);
  }

  /** For each entry that leads to a route: the shortest way there, from the entry to the route itself. */
  readonly waysTo = memoize((route: number): number[][] => {
    const ways = new Map([[route, [route]]]);
    for (const [step, way] of ways)
      for (const parent of this.#parents(step)) if (!ways.has(parent)) ways.set(parent, [parent, ...way]);
    return [...ways.values()].filter((way) => this.entries.has(way[0]!));
  });

  readonly runtimeOf = memoize((entry: number): string => {
    const entrypoint = [...this.graph.compilation.entrypoints.values()].find(
      (group) => group === this.groups[entry],
    )!;
    return String(entrypoint.getRuntimeChunk()!.id);
  });

  readonly #lazyChunks = memoize((route: number): [ModuleId, string][] =>
    this.entries.has(route)
      ? []
      : this.groups[route]!.chunks.flatMap((chunk) =>
          [...chunk.files]
            .filter(isScript)
            .slice(0, 1)
            .map((file): [ModuleId, string] => [chunk.id!, file]),
        ),
  );

  /**
   * For each runtime, how to load a module on a server that has loaded nothing yet. A chunk leaves out what
   * its parents have, so their chunks are listed too. Needs the final ids and file names.
   */
  locate(id: ModuleId, routes: number[], async: boolean): Record<string, Omit<ManifestEntry, 'name'>> {
    const shortest = new Map<number, number[]>();
    for (const way of routes.flatMap(this.waysTo))
      if (way.length < (shortest.get(way[0]!)?.length ?? Infinity)) shortest.set(way[0]!, way);
    const chunks = new Map<string, Map<ModuleId, string>>();
    for (const [entry, way] of [...shortest].sort(([a], [b]) => a - b)) {
      const runtime = this.runtimeOf(entry);
      chunks.set(runtime, new Map([...(chunks.get(runtime) ?? []), ...way.flatMap(this.#lazyChunks)]));
    }
    return Object.fromEntries(
      [...chunks].map(([runtime, files]) => [
        runtime,
        { id, chunks: [...files].flat(), ...(async && { async }) },
      ]),
    );
  }
}
