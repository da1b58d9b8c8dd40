import type { ReactNode } from 'react';
import { BUILD_HEADER, type Payload } from '../protocol.js';
import { customCallback, setStandardCallback, type ServerCallback } from './call-server.js';
import { createFromReadableStream } from './flight.js';
import { failureOf, fetchFlight, isFlight, isOtherBuild, postAction, tab } from './transport.js';

export interface FetchRscOptions extends RequestInit {
  /** Gets the tree that the server rendered after an action. */
  onUpdate?(root: ReactNode): void;
}

/** Fetches what `renderRequest` renders at `url`. Keep the promise, and render it under Suspense. */
export async function fetchRsc(
  url: string | URL,
  { onUpdate, ...init }: FetchRscOptions = {},
): Promise<ReactNode> {
  const callServer: ServerCallback = (id, args) =>
    customCallback()?.(id, args) ??
    postAction(id, args, {
      url: String(url),
      init,
      callServer,
      onRoot: (root) => onUpdate?.(root),
      onRedirect: (to) => location.assign(to),
    });
  // A hydrated page keeps its own calls.
  if (!tab.isHydrated) setStandardCallback(callServer);
  const response = await fetchFlight(String(url), init);
  if (!isFlight(response)) throw await failureOf(response);
  const buildId = response.headers.get(BUILD_HEADER);
  if (isOtherBuild(buildId)) {
    location.reload();
    return new Promise(() => {});
  }
  tab.buildId ??= buildId ?? undefined;
  return (await createFromReadableStream<Payload>(response.body!, { callServer })).root;
}
