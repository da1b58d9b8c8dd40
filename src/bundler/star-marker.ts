import { splitQuery } from './paths.js';

/** A query that has the target of an `export *` compiled under the directive of `owner`. Paths are root-relative. */
interface StarMarker {
  directive: 'client' | 'server';
  owner: string;
  mergedInto?: string | undefined;
  standsAlone?: boolean | undefined;
  isRest?: boolean | undefined;
}

export const STAR_MARKER = /[?&]flightpack-star=([\w-]+)$/;

export function markStar(resource: string, marker: StarMarker): string {
  return `${resource}${splitQuery(resource)[1] ? '&' : '?'}flightpack-star=${Buffer.from(JSON.stringify(marker)).toString('base64url')}`;
}

export function readStarMarker(resource: string): StarMarker | undefined {
  const encoded = STAR_MARKER.exec(resource)?.[1];
  return encoded ? JSON.parse(Buffer.from(encoded, 'base64url').toString()) : undefined;
}

export const unmarked = (resource: string): string => resource.replace(STAR_MARKER, '');
