import { splitQuery } from './paths.js';

/** Markers are queries that turn a file into a generated module. They hold all its inputs, so caches stay right. */
interface Markers {
  /** Renders a client module in the SSR layer. `via` has to run first. */
  ssr: { via?: string | undefined };
  /** Exports a module's server functions in the RSC layer, unmangled. */
  rsc: [name: string, id: string][];
  /** Uses every export of the file, or of the twin with this query. */
  include: { twinQuery?: string };
  /** Re-exports part of a client module in the browser. */
  part: { names: string[] | undefined; via?: string | undefined };
  /** Compiles the target of an `export *` under the directive of `owner`. */
  star: { directive: 'client' | 'server'; owner: string; mergedInto?: string | undefined };
}

export const markerPattern = (kind: keyof Markers): RegExp => new RegExp(`[?&]flightpack-${kind}=([\\w-]+)$`);

export function mark<Kind extends keyof Markers>(resource: string, kind: Kind, data: Markers[Kind]): string {
  const encoded = Buffer.from(JSON.stringify(data)).toString('base64url');
  return `${resource}${splitQuery(resource)[1] ? '&' : '?'}flightpack-${kind}=${encoded}`;
}

export function readMarker<Kind extends keyof Markers>(
  resource: string,
  kind: Kind,
): Markers[Kind] | undefined {
  const encoded = resource.includes(`flightpack-${kind}=`) && markerPattern(kind).exec(resource)?.[1];
  return encoded ? JSON.parse(Buffer.from(encoded, 'base64url').toString()) : undefined;
}

export const unmarked = (resource: string): string => resource.replace(/[?&]flightpack-\w+=[\w-]+$/, '');
