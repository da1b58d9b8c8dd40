import { createElement, startTransition, useLayoutEffect, type ReactNode } from 'react';
import { hydrateRoot, type HydrationOptions, type Root } from 'react-dom/client';
import { createFromReadableStream } from 'react-server-dom-webpack/client.browser';
import { HAS_LEFT, REDIRECT_DIGEST, type Payload } from '../protocol.js';
import { callServer, setStandardCallback } from './call-server.js';
import { readInlinePayload } from './inline-payload.js';
import { interceptNavigation } from './links.js';
import { callFromPage, startRouter } from './router.js';
import { enterHistoryEntry } from './scroll.js';
import { tab } from './transport.js';

export interface HydrateOptions extends Pick<
  HydrationOptions,
  'onCaughtError' | 'onUncaughtError' | 'onRecoverableError'
> {
  /** `false` leaves links and the back button to the browser. */
  navigation?: boolean;
}

function Page({ root, onCommit }: { root: ReactNode; onCommit?: (() => void) | undefined }): ReactNode {
  useLayoutEffect(() => onCommit?.(), [root, onCommit]);
  return root;
}

/** A redirect that came after the shell arrives as an error. Any other goes to `handler`. */
function followingRedirects<Info>(handler: (error: unknown, info: Info) => void): typeof handler {
  return (error, info) => {
    const digest = String((error as { digest?: unknown } | null)?.digest);
    if (digest.startsWith(REDIRECT_DIGEST)) location.replace(digest.slice(REDIRECT_DIGEST.length));
    else handler(error, info);
  };
}

/** For errors that leave a fallback or an empty page behind. */
function asFailure<Info>(handler: (error: unknown, info: Info) => void): typeof handler {
  return followingRedirects((error, info) => {
    tab.hasFailed = true;
    handler(error, info);
  });
}

/** An effect that brings a failing tree would do so again after each reload. */
function mayBeLooping(): boolean {
  const [load] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  return load?.type === 'reload' && !(HAS_LEFT in self);
}

/** Makes the page that `renderRequest` sent interactive. */
export async function hydrate({
  navigation = true,
  onCaughtError,
  onUncaughtError,
  onRecoverableError,
}: HydrateOptions = {}): Promise<void> {
  __webpack_nonce__ ||= document.querySelector<HTMLScriptElement>('script[nonce]')?.nonce;
  tab.isHydrated = true;
  setStandardCallback(callFromPage);
  const payload = await createFromReadableStream<Payload>(readInlinePayload(), { callServer });
  tab.buildId ??= payload.buildId;
  // A file was saved while this page was on its way, so its scripts may come from two builds.
  if (tab.isHot && tab.buildId !== payload.buildId) return location.reload();

  let root: Root;
  let isLaterTree = false;
  const report = (error: unknown): void => reportError(error);
  startTransition(() => {
    root = hydrateRoot(document, createElement(Page, { root: payload.root }), {
      formState: payload.formState,
      onCaughtError: asFailure(onCaughtError ?? ((error) => console.error(error))),
      onRecoverableError: followingRedirects(onRecoverableError ?? report),
      onUncaughtError: asFailure((error, info) => {
        (onUncaughtError ?? report)(error, info);
        // React has emptied the document. A full load shows the server's error page instead.
        if (isLaterTree && !tab.isHot && error !== tab.lastRejection && !mayBeLooping()) location.reload();
      }),
    });
  });
  const show = (next: ReactNode, onCommit?: () => void): void => {
    isLaterTree = true;
    startTransition(() => root.render(createElement(Page, { root: next, onCommit })));
  };
  startRouter({ show, navigates: navigation }, payload);
  enterHistoryEntry();
  if (navigation) interceptNavigation();
}
