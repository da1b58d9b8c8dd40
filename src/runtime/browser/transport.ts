import type { ReactNode } from 'react';
import {
  ACTION_HEADER,
  BUILD_HEADER,
  FLIGHT_TYPE,
  REDIRECT_HEADER,
  withFlightKey,
  type Payload,
} from '../protocol.js';
import { callServer, type ServerCallback } from './call-server.js';
import { createFromReadableStream, createTemporaryReferenceSet, encodeReply } from './flight.js';
import { isPlainData, treeStream } from './tree-streams.js';

/** What is known about this tab. With hot updates its code stays current, so its build does not matter. */
export const tab: {
  buildId?: string | undefined;
  isHot?: boolean;
  isHydrated?: boolean;
  hasFailed?: boolean;
  /** Why the last call that failed did. */
  lastRejection?: unknown;
  onLeavePage?(): void;
} = {};

export const isOtherBuild = (buildId: string | null): boolean =>
  Boolean(!tab.isHot && buildId && tab.buildId && buildId !== tab.buildId);

export const isFlight = (response: Response): boolean =>
  Boolean(response.headers.get('content-type')?.startsWith(FLIGHT_TYPE));

export function fetchFlight(url: string, init?: RequestInit): Promise<Response> {
  const headers = new Headers(init?.headers);
  headers.set('accept', FLIGHT_TYPE);
  // Flight can load scripts, so a redirect must not hand the answer to another origin.
  const mode = new URL(url, document.baseURI).origin === location.origin ? 'same-origin' : 'cors';
  return fetch(withFlightKey(url), { mode, ...init, headers });
}

export async function failureOf(response: Response): Promise<Error> {
  const reason = response.headers.get('content-type')?.startsWith('text/plain')
    ? await response.text()
    : 'It is not a Flight response.';
  return Object.assign(new Error(`flightpack: the server answered ${response.status}. ${reason}`), {
    status: response.status,
  });
}

export interface ActionTarget {
  url: string;
  init?: RequestInit | undefined;
  callServer?: ServerCallback;
  /** Whether each tree takes the place of the one before it. */
  replacesTree?: boolean;
  onRoot(root: ReactNode): void;
  onRedirect(location: string): unknown;
}

/** The calls since the tab was last idle. */
let burst = { open: 0, metOtherBuild: false, hasFailure: false };

/** A reload waits for the calls that are under way or queued. After a failure the page stays, so that it can say so. */
function reloadIfIdle(): void {
  if (burst.open > 0) return;
  if (burst.metOtherBuild && !burst.hasFailure) location.reload();
  burst = { open: 0, metOtherBuild: false, hasFailure: false };
}

/** Sends a call once, and never again. A call that did not run rejects. */
export async function postAction(id: string, args: unknown[], target: ActionTarget): Promise<unknown> {
  burst.open++;
  try {
    return await send(id, args, target);
  } catch (error) {
    burst.hasFailure = true;
    tab.lastRejection = error;
    throw error;
  } finally {
    burst.open--;
    setTimeout(reloadIfIdle);
  }
}

async function send(id: string, args: unknown[], target: ActionTarget): Promise<unknown> {
  const temporaryReferences = createTemporaryReferenceSet();
  const headers = new Headers(target.init?.headers);
  headers.set(ACTION_HEADER, id);
  if (tab.buildId && !tab.isHot) headers.set(BUILD_HEADER, tab.buildId);
  const response = await fetchFlight(target.url, {
    ...target.init,
    signal: null,
    method: 'POST',
    headers,
    body: await encodeReply(args, { temporaryReferences }),
  });
  if (!isFlight(response)) throw await failureOf(response);

  const redirect = response.headers.get(REDIRECT_HEADER);
  const tree = treeStream(response);
  const payload = await createFromReadableStream<Payload>(tree.stream, {
    temporaryReferences,
    callServer: target.callServer ?? callServer,
  });
  if (redirect) await target.onRedirect(redirect);
  else if ('root' in payload) target.onRoot(payload.root);
  else burst.metOtherBuild = true;
  const result = await payload.result;
  if (target.replacesTree && isPlainData(result)) tree.dropWhenOld();
  return result;
}
