import { extname } from 'node:path';
import { splitQuery } from './paths.js';

/** A query that has a directive make another module out of a file. It ends like the file, for tools that go by that. */
export const PART_MARKER = /[?&]flightpack-part=([a-z-]+)(?:\.\w+)?$/;

export const withoutPart = (resource: string): string => resource.replace(PART_MARKER, '');

export function markPart(resource: string, part: string): string {
  const [path, query] = splitQuery(withoutPart(resource));
  return `${path}${query}${query ? '&' : '?'}flightpack-part=${part}${/^\.\w+$/.exec(extname(path)) ?? ''}`;
}

export const readPartMarker = (resource: string): string | undefined => PART_MARKER.exec(resource)?.[1];
