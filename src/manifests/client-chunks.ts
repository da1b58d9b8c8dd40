import { digest } from './ids.js';
import type { ClientPart } from './server-build.js';

/** Users name chunks too, so ours are known by the whole shape of their names, and not by a prefix. */
export const OWN_CHUNK = /^rsc-(css-|unused-)?[0-9a-f]{10}$/;
export const SCRIPT_CHUNK = /^rsc-(css-)?[0-9a-f]{10}$/;

export const chunkNameFor = (key: string, kind: '' | 'css-' | 'unused-' = ''): string =>
  `rsc-${kind}${digest(key, 10)}`;

/** Neither is ever loaded. The first keeps the list of imports out of the entry. */
export const UNLOADED_CHUNKS = [chunkNameFor('list', 'unused-'), chunkNameFor('styles', 'unused-')] as const;

/** Sizes are bytes of source, with a shared dependency divided among the parts that use it. */
const HEAVY_PART = 20_000;
const ENTRY_ALLOWANCE = 16_000;
const PACK_SIZE = 150_000;
const SHARED_REQUESTS_PER_ROUTE = 4;

export interface Weight {
  size: number;
  hasStyles: boolean;
}

export interface PlanInput {
  parts: ClientPart[];
  /** The chunk groups that are server entries. */
  entryRoutes: Set<number>;
  weigh(parts: ClientPart[]): Map<ClientPart, Weight>;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

export function nameChunk(parts: ClientPart[]): void {
  const name = chunkNameFor(
    parts
      .map(({ key }) => key)
      .sort()
      .join('\0'),
  );
  for (const part of parts) part.chunkName = name;
}

/**
 * Gives parts that the same routes render one chunk, so a route gets nothing it cannot use and nothing twice.
 * Two exceptions save requests: small parts that every page can render join the entry, and where routes mix
 * many small shared parts, those are packed together.
 */
export function planClientChunks({ parts, entryRoutes, weigh }: PlanInput): void {
  const inEntry = parts.filter(({ routes }) => routes.some((route) => entryRoutes.has(route)));
  const groups = [
    ...groupBy(
      parts.filter((part) => !inEntry.includes(part)),
      ({ routes }) => routes.join(),
    ).values(),
  ];
  const shared = groups.filter((group) => group[0]!.routes.length > 1);
  const requests = groupBy(
    shared.flatMap((group) => group[0]!.routes),
    (route) => route,
  );
  const crowded = shared.filter((group) =>
    group[0]!.routes.some((route) => requests.get(route)!.length > SHARED_REQUESTS_PER_ROUTE),
  );
  const weights = weigh([...inEntry, ...crowded.flat()]);
  const sizeOf = (group: ClientPart[]): number =>
    group.reduce((sum, part) => sum + weights.get(part)!.size, 0);

  groups.forEach(nameChunk);
  const packs: ClientPart[][] = [];
  for (const group of crowded.filter((candidate) => sizeOf(candidate) < HEAVY_PART)) {
    const last = packs.at(-1);
    if (last && sizeOf(last) + sizeOf(group) <= PACK_SIZE) last.push(...group);
    else packs.push([...group]);
  }
  packs.forEach(nameChunk);

  const light = inEntry.filter((part) => sizeOf([part]) < HEAVY_PART);
  for (const part of inEntry) if (!light.includes(part)) nameChunk([part]);
  // Stylesheets stay out of the entry, whose CSS is on every page.
  const canJoinEntry = entryRoutes.size === 1 && groups.length > 0 && sizeOf(light) <= ENTRY_ALLOWANCE;
  const apart = light.filter((part) => !canJoinEntry || weights.get(part)!.hasStyles);
  groupBy(apart, ({ routes }) => routes.join()).forEach(nameChunk);
}
