import type { Params } from '.';
import { foldersWith, load, type Folder } from './files';

export interface Match {
  folder: Folder;
  params: Params;
}

function parse(name: string): { param?: string; isCatchAll: boolean } {
  const [, dots, param] = /^\[(\.\.\.)?(\w+)\]$/.exec(name) ?? [];
  return { param, isCatchAll: Boolean(dots) };
}

// From left to right, a fixed name beats `[name]`, which beats `[...name]`.
const rankOf = (folder: Folder): string =>
  folder
    .map(parse)
    .map(({ param, isCatchAll }) => (isCatchAll ? 2 : param ? 1 : 0))
    .join('');

const routes = [...foldersWith('route'), ...foldersWith('page')].sort((a, b) =>
  rankOf(a).localeCompare(rankOf(b)),
);

function paramsOf(folder: Folder, segments: string[]): Params | undefined {
  const params: Params = {};
  for (const [index, name] of folder.entries()) {
    const { param, isCatchAll } = parse(name);
    if (index >= segments.length || (!param && name !== segments[index])) return undefined;
    if (param && isCatchAll) return { ...params, [param]: segments.slice(index) };
    if (param) params[param] = segments[index];
  }
  return folder.length === segments.length ? params : undefined;
}

export function match(pathname: string): Match | undefined {
  let segments: string[];
  try {
    segments = pathname.split('/').filter(Boolean).map(decodeURIComponent);
  } catch {
    // A broken escape names no page.
    return undefined;
  }
  for (const folder of routes) {
    const params = paramsOf(folder, segments);
    if (params) return { folder, params };
  }
}

export function pathOf({ folder, params }: Match): string {
  const segments = folder.flatMap((name) => {
    const { param } = parse(name);
    return param ? params[param] : name;
  });
  return `/${segments.map(encodeURIComponent).join('/')}`;
}

/** The paths of all pages that export `prerender`. */
export async function staticPaths(): Promise<string[]> {
  const paths: string[] = [];
  for (const folder of foldersWith('page')) {
    const { prerender } = (await load(folder, 'page'))!;
    const list = typeof prerender === 'function' ? await prerender() : prerender ? [{}] : [];
    paths.push(...list.map((params) => pathOf({ folder, params })));
  }
  return paths;
}
