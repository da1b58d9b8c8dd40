// What the server and the browser helper agree on. docs/wire-format.md describes it.
import type { ReactNode } from 'react';
import type { ReactFormState } from 'react-dom/client';
import type { ManifestEntry, ModuleId } from '../manifests/types.js';

export const FLIGHT_TYPE = 'text/x-component';
export const FLIGHT_QUERY_KEY = '_rsc';
export const ACTION_HEADER = 'rsc-action-id';
export const BUILD_HEADER = 'rsc-build-id';
export const REDIRECT_HEADER = 'rsc-redirect';
export const REDIRECT_DIGEST = 'FLIGHTPACK_REDIRECT:';
export const INLINE_PAYLOAD = '__FLIGHTPACK';
/** A global that is set once the tab has navigated away from the page that its document streams. */
export const HAS_LEFT = '__FLIGHTPACK_LEFT';
/** Followed by the sheet's rank. */
export const STYLE_PRECEDENCE = 'flightpack-';

export interface Payload {
  buildId: string;
  /** Absent from the answer to an action that redirects, or that a tab of another build sent. */
  root?: ReactNode;
  /** The outcome of an action. */
  result?: Promise<unknown>;
  formState?: ReactFormState | null;
  /** The client entry that the page needs, unless it is the default one. */
  entry?: string;
  /** The page is a file, with its payload in `index.rsc` beside it. */
  prerendered?: true;
}

/** These work on the text, since `URLSearchParams` would respell the rest of the query. */
export const withFlightKey = (url: string): string =>
  url.replace(/^[^#]*/, (start) => `${start}${start.includes('?') ? '&' : '?'}${FLIGHT_QUERY_KEY}`);

export const withoutFlightKey = (url: string): string =>
  url.replace(/\?[^#]*/, (query) =>
    query.replace(/([?&])_rsc(?:=[^&]*)?(&|$)/, (_, before: string, after: string) => (after ? before : '')),
  );

/** The chunks of a manifest entry, whose list alternates ids and file names. */
export const chunkPairs = ({ chunks }: ManifestEntry): [id: ModuleId, file: string][] =>
  chunks.flatMap((id, at): [ModuleId, string][] => (at % 2 === 0 ? [[id, String(chunks[at + 1])]] : []));
