import type { ReactNode } from 'react';
import { BUILD_HEADER, HAS_LEFT, withoutFlightKey, type Payload } from '../protocol.js';
import { createFromReadableStream } from './flight.js';
import { enterHistoryEntry, restoreScroll, saveScroll } from './scroll.js';
import { treeStream } from './tree-streams.js';
import { fetchFlight, isFlight, isOtherBuild, postAction, tab } from './transport.js';

export interface NavigateOptions {
  /** Replaces the current history entry. */
  replace?: boolean;
  /** `false` keeps the scroll position. */
  scroll?: boolean;
}

export interface View {
  show(root: ReactNode, onCommit?: () => void): void;
  /** Whether navigations fetch Flight, or load the page. */
  navigates: boolean;
}

const PREFETCH_MS = 30_000;

const pageOf = (url: string): string => url.split('#')[0]!;
const prefetched = new Map<string, [Promise<Response | undefined>, expires: number]>();
let view: View | undefined;
let isPrerendered: boolean | undefined;
let entry: string | undefined;
/** The page that is shown, and the load that is about to replace it. */
let shown = '';
let treesShown = 0;
let pending: { controller: AbortController; done: Promise<void>; leaves: boolean } | undefined;

export function startRouter(given: View, payload: Payload): void {
  view = given;
  isPrerendered = payload.prerendered;
  entry = payload.entry;
  shown = pageOf(location.href);
}

/** Returns nothing if the server has no Flight for this URL, or has it for another build. */
async function request(url: URL, signal?: AbortSignal): Promise<Response | undefined> {
  if (isPrerendered && !url.search) {
    const file = await fetch(
      url.origin +
        (url.pathname.endsWith('.html')
          ? url.pathname.slice(0, -5)
          : url.pathname.replace(/\/?$/, '/index')) +
        '.rsc',
      { signal, mode: 'same-origin' },
    );
    // A static host knows no type for it, and some answer a missing file with a page.
    if (file.ok && !file.headers.get('content-type')?.includes('html') && !file.headers.has(BUILD_HEADER))
      return file;
  }
  const response = await fetchFlight(pageOf(url.href), { signal });
  return isFlight(response) && !isOtherBuild(response.headers.get(BUILD_HEADER)) ? response : undefined;
}

function load(url: URL, how: 'push' | 'replace' | 'stay', scrolls: boolean): Promise<void> {
  pending?.controller.abort();
  const controller = new AbortController();
  const { signal } = controller;
  const [early, expires = 0] = prefetched.get(pageOf(url.href)) ?? [];
  prefetched.delete(pageOf(url.href));

  const run = async (): Promise<void> => {
    const response = await (expires > Date.now() ? early : request(url, signal))?.catch(() => undefined);
    // While the user is editing, a render that failed is shown over the page, which keeps its state.
    if (tab.isHot && response?.status === 500 && how === 'stay' && !scrolls && !signal.aborted)
      return void (pending = undefined);
    const tree = response && !signal.aborted && treeStream(response);
    const payload =
      tree && (await Promise.resolve(createFromReadableStream<Payload>(tree.stream)).catch(() => undefined));
    if (signal.aborted) return;
    pending = undefined;
    if (!response || !payload || isOtherBuild(payload.buildId) || payload.entry !== entry)
      return how === 'stay' ? location.reload() : loadPage(url, how === 'replace');

    const address =
      response.redirected && !payload.prerendered ? withoutFlightKey(response.url) + url.hash : url.href;
    if (how === 'stay') history.replaceState(history.state, '', address);
    else moveTo(address, how === 'replace');
    if (shown !== pageOf(location.href)) {
      Object.assign(self, { [HAS_LEFT]: true });
      tab.onLeavePage?.();
    }
    shown = pageOf(location.href);
    tree.dropWhenOld();
    isPrerendered ||= payload.prerendered;
    treesShown++;
    view!.show(payload.root, scrolls ? restoreScroll : undefined);
  };
  pending = { controller, done: run(), leaves: pageOf(url.href) !== shown };
  return pending.done;
}

function loadPage(url: URL, replace: boolean | undefined): void {
  const isSamePage = pageOf(url.href) === pageOf(location.href);
  location[replace ? 'replace' : 'assign'](url);
  // With a fragment, that alone would only scroll.
  if (isSamePage && url.hash) location.reload();
}

function moveTo(address: string, replace: boolean): void {
  saveScroll();
  history[replace || address === location.href ? 'replaceState' : 'pushState'](null, '', address);
  enterHistoryEntry();
}

/** Goes to `to` and keeps client state. Resolves once React has the new page, or a later navigation has won. */
export async function navigate(
  to: string | URL,
  { replace, scroll = true }: NavigateOptions = {},
): Promise<void> {
  const url = new URL(to, document.baseURI);
  if (url.protocol === 'javascript:')
    throw new TypeError('flightpack: navigate() does not run javascript: URLs.');
  if (!view?.navigates || url.origin !== location.origin) return loadPage(url, replace);
  return load(url, replace ? 'replace' : 'push', scroll);
}

/** Renders the current page again on the server, and keeps client state. */
export async function refresh(): Promise<void> {
  prefetched.clear();
  while (pending) await pending.done;
  return view ? load(new URL(location.href), 'stay', false) : location.reload();
}

/** Fetches a page now, for one navigation within 30 seconds. Any action drops it. */
export function prefetch(to: string | URL): void {
  const url = new URL(to, document.baseURI);
  for (const [page, [, expires]] of prefetched) if (expires < Date.now()) prefetched.delete(page);
  if (!view?.navigates || url.origin !== location.origin || prefetched.has(pageOf(url.href))) return;
  prefetched.set(pageOf(url.href), [request(url).catch(() => undefined), Date.now() + PREFETCH_MS]);
}

export function callFromPage(id: string, args: unknown[]): Promise<unknown> {
  const url = pageOf(location.href);
  const treesBefore = treesShown;
  const hasLeft = (): boolean => pending?.leaves || url !== pageOf(location.href);
  prefetched.clear();
  return postAction(id, args, {
    url,
    replacesTree: true,
    onRoot(root) {
      prefetched.clear();
      // Another tree has come or is coming, and there is no telling which of the two is newer.
      if (pending || treesShown !== treesBefore) return void refresh();
      treesShown++;
      // The app may have changed the address by itself.
      shown = url;
      view!.show(root);
    },
    onRedirect(to) {
      prefetched.clear();
      return hasLeft() ? void refresh() : navigate(to);
    },
  });
}

export function onHistoryMove(): void {
  // A click on a fragment link has scrolled already, and its entry is new.
  if (history.state?.flightpack) saveScroll();
  const wasVisited = enterHistoryEntry();
  if (pageOf(location.href) !== shown) return void load(new URL(location.href), 'stay', true);
  pending?.controller.abort();
  pending = undefined;
  if (wasVisited) restoreScroll();
}
