// Connects the router to React's root.
import { createElement, startTransition, type ReactElement } from 'react';
import { createRoot, hydrateRoot, type HydrationOptions, type Root } from 'react-dom/client';
import { HAS_FAILED, HAS_LEFT, NOT_FOUND_DIGEST, REDIRECT_DIGEST, type Payload } from '../protocol.js';
import { documentLoad } from './history.js';
import { Page, type PageProps } from './page.js';
import { pageOf } from './router.js';
import type { Router, View } from './router-types.js';
import { tab } from './tab.js';

export type ErrorHandlers = Pick<
  HydrationOptions,
  'onCaughtError' | 'onUncaughtError' | 'onRecoverableError'
>;

const pathOf = ({ entry }: View): string => pageOf(entry.url).slice(new URL(entry.url).origin.length);

const isChunkError = (error: unknown): boolean =>
  error instanceof Error &&
  (error.name === 'ChunkLoadError' || /dynamically imported module|module script failed/.test(error.message));

/** Renders the router's views into the document. */
export function mount(
  router: Router,
  first: Pick<Payload, 'url' | 'formState'>,
  onCommit: (view: View) => void,
  onNotFound: () => void,
  options: ErrorHandlers,
): void {
  /** A `redirect()` or `notFound()` that came after the shell arrives as an error. Returns whether this is one. */
  function followRedirect(error: unknown): boolean {
    const digest = String((error as { digest?: unknown } | null)?.digest);
    if (digest === NOT_FOUND_DIGEST) onNotFound();
    else if (digest.startsWith(REDIRECT_DIGEST)) location.replace(digest.slice(REDIRECT_DIGEST.length));
    else return false;
    return true;
  }

  const abandoned = new WeakSet<View>();
  /** Errors that have been dealt with, and that React reports once more when its second try works. */
  const handled = new WeakSet<object>();
  const firstView = router.shown;
  let hasCommitted = false;
  const props: Omit<PageProps, 'view' | 'url'> = {
    onCommit(view) {
      hasCommitted = true;
      onCommit(view);
    },
    onFailedAction(error) {
      handled.add(Object(error));
      setTimeout(tab.report, 0, error);
    },
    onUncaught(error, view) {
      if (hasCommitted) {
        if (isChunkError(error) && router.abandon(view, error)) {
          handled.add(Object(error));
          abandoned.add(view);
        }
        return false;
      }
      if (!(HAS_FAILED in self) && !isChunkError(error)) return false;
      // The server's HTML stays, and its links and forms work as they do without JavaScript.
      if (tab.navigates !== undefined && !followRedirect(error)) setTimeout(tab.report, 0, error);
      tab.navigates = undefined;
      tab.tooling?.onRenderFailure();
      return true;
    },
    replacementOf: (view) =>
      abandoned.has(view) ? { view: router.shown, url: pathOf(router.shown) } : undefined,
  };
  const pageFor = (view: View, url = pathOf(view)): ReactElement =>
    createElement(Page, { ...props, view, url });
  const rootOptions: HydrationOptions = {
    onCaughtError(error, info) {
      if (followRedirect(error)) return;
      tab.tooling?.onRenderFailure();
      (options.onCaughtError ?? ((caught) => console.error(caught)))(error, info);
    },
    onRecoverableError(error, info) {
      if (!handled.has(Object((error as Error | null)?.cause)) && !followRedirect(error))
        (options.onRecoverableError ?? ((recovered) => reportError(recovered)))(error, info);
    },
    onUncaughtError(error, info) {
      if (followRedirect(error)) return;
      (options.onUncaughtError ?? ((uncaught) => reportError(uncaught)))(error, info);
      if (tab.tooling) return tab.tooling.onRenderFailure();
      // React has emptied the document, so a full load shows the server's error page. An effect that brings a failing
      // tree would do so again after each reload.
      const mayBeLooping = documentLoad()?.type === 'reload' && !(HAS_LEFT in self);
      if (router.state.view.tree !== firstView.tree && !mayBeLooping) location.reload();
    },
  };

  let root: Root;
  let rendered = firstView;
  startTransition(() => {
    if (HAS_FAILED in self) (root = createRoot(document, rootOptions)).render(pageFor(firstView));
    else
      root = hydrateRoot(document, pageFor(firstView, first.url), {
        ...rootOptions,
        formState: first.formState,
      });
  });
  const render = (): void => startTransition(() => root.render(pageFor((rendered = router.state.view))));
  router.subscribe(() => router.state.view !== rendered && render());
  // The HTML may be a file, or a proxy may have rewritten the path.
  if (first.url && first.url !== pathOf(firstView)) render();
}
