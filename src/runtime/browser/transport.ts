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

/** What is known about this tab. With hot updates its code stays current, so its build does not matter. */
export const tab: {
  buildId?: string | undefined;
  isHot?: boolean;
  isHydrated?: boolean;
  hasFailed?: boolean;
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
  onRoot(root: ReactNode): void;
  onRedirect(location: string): unknown;
}

/** Sends a call once, and never again. A call that did not run rejects, and the page stays so that it can say so. */
export async function postAction(id: string, args: unknown[], target: ActionTarget): Promise<unknown> {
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
  const payload = await createFromReadableStream<Payload>(response.body!, {
    temporaryReferences,
    callServer: target.callServer ?? callServer,
  });
  if (redirect) await target.onRedirect(redirect);
  else if ('root' in payload) target.onRoot(payload.root);
  // The function has run. If it failed, the caller gets to show that, and the next navigation loads the new build.
  else
    payload.result!.then(
      () => setTimeout(() => location.reload()),
      () => {},
    );
  return payload.result;
}
