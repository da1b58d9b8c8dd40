// The router, as one state machine. A view is first handed to React and later committed. Whatever fails in between, the
// last committed view stays, and the address goes back to it.
import { PageCache } from './page-cache.js';
import type { Entry, Router, RouterOptions, RouterState, Tree, View } from './router-types.js';

/** React commits nothing while an async transition runs, and that transition may be the one that waits for us. */
const COMMIT_PATIENCE_MS = 5000;
/** Components may still read from earlier trees of the same page. Browsers allow six connections, so only a few stay. */
const MAX_OLD_TREES = 2;

export const pageOf = (url: string): string => url.split('#')[0]!;
const pathOf = (url: string): string => url.split(/[?#]/)[0]!;

/** A failed call with a `redirect` was turned away by middleware. */
export interface CallError extends Error {
  redirect?: string | undefined;
}

type Move = 'push' | 'replace' | 'traverse' | 'refresh';

/** A tree that React has been given. `outcome` says whether it got to the screen. */
interface Offer {
  tree: Tree;
  /** When it was asked for, by the router's own clock. */
  askedAt: number;
  outcome: Promise<void>;
  settle(error?: unknown): void;
}

interface Load {
  url: string;
  move: Move;
  controller: AbortController;
  /** Resolves with nothing if a later load has taken its place, and with a function if a document has to be loaded. */
  done: Promise<Offer | (() => Promise<never>) | undefined>;
}

export function createRouter(options: RouterOptions): Router {
  const { history, transport, first, historyCache = 0, onError } = options;
  const cache = new PageCache(transport, historyCache);
  const listeners = new Set<() => void>();
  let clock = 0;
  let load: Load | undefined;
  let view: View = { tree: first, entry: history.current() };
  let shown = view;
  let state: RouterState = { view, pending: undefined };
  /** The trees that may still be streaming, oldest first. */
  let offers: Offer[] = [];
  const offerOf = ({ tree }: View): Offer => offers.findLast((offer) => offer.tree === tree)!;

  function publish(): void {
    const pending =
      load && load.move !== 'refresh'
        ? load.url
        : view !== shown && view.arrival
          ? view.entry.url
          : undefined;
    if (view === state.view && pending === state.pending) return;
    state = { view, pending };
    for (const listener of listeners) listener();
  }

  function watch(tree: Tree, askedAt: number, mayRetry: boolean): Offer {
    let settle!: Offer['settle'];
    const outcome = new Promise<void>((resolve, reject) => {
      const timer = setTimeout(resolve, COMMIT_PATIENCE_MS);
      settle = (error) => (clearTimeout(timer), error ? reject(error) : resolve());
    });
    const offer = { tree, askedAt, outcome, settle };
    offers.push(offer);
    outcome.catch(() => {});
    tree.ended.then(
      () => settle(),
      (error: unknown) => {
        if (view.tree !== tree || abandon(view, error)) return;
        // What has arrived stays, and one more try may bring the rest.
        onError(error);
        if (mayRetry) void catchUp();
      },
    );
    return offer;
  }

  /** Hands a tree to React. */
  function offer(
    tree: Tree,
    askedAt: number,
    entry: Entry,
    arrival?: View['arrival'],
    mayRetry = true,
  ): Offer {
    const made = watch(tree, askedAt, mayRetry);
    // A navigation that React has not committed yet still has to scroll.
    view = { tree, entry, arrival: arrival ?? (view === shown ? undefined : view.arrival) };
    publish();
    return made;
  }

  /** A newer tree for the view's own entry. The browser may still be on its way back to that entry. */
  function update(tree: Tree, askedAt: number, mayRetry: boolean): Offer {
    if (history.current().key === view.entry.key) history.write('keep', view.entry.url, tree.url);
    cache.remember(view.entry.key, tree);
    return offer(tree, askedAt, view.entry, undefined, mayRetry);
  }

  /** Makes the address agree with the view, unless a load is about to change both. */
  function realign(): void {
    const { key, url } = history.current();
    if (!load && (key !== view.entry.key || url !== view.entry.url)) history.returnTo(view.entry);
    publish();
  }

  function abandon(failed: View, error: unknown): boolean {
    if (failed.tree === shown.tree) return false;
    if (failed.tree !== view.tree) return true;
    const { settle, tree } = offerOf(failed);
    // A caller may have been told of success by now.
    offerOf(failed).outcome.then(
      () => onError(error),
      () => {},
    );
    settle(error);
    tree.drop();
    if (load?.move === 'refresh') cancelLoad();
    view = { tree: shown.tree, entry: shown.entry };
    // This may be called while React renders.
    queueMicrotask(realign);
    return true;
  }

  function commit(committed: View): void {
    shown = committed;
    const at = offers.lastIndexOf(offerOf(committed));
    const older = offers.slice(0, at).filter(({ tree }) => tree !== committed.tree);
    const kept = older.filter(({ tree }) => tree.url === committed.tree.url).slice(-MAX_OLD_TREES);
    for (const earlier of offers.slice(0, at + 1)) earlier.settle();
    for (const earlier of older)
      if (!kept.includes(earlier) && !offers.slice(at).some(({ tree }) => tree === earlier.tree))
        earlier.tree.drop();
    offers = [...kept, ...offers.slice(at)];
    publish();
  }

  function cancelLoad(): void {
    load?.controller.abort();
    load = undefined;
  }

  function start(url: string, move: Move, arrival?: View['arrival']): Load {
    cancelLoad();
    const controller = new AbortController();
    const { signal } = controller;
    const [page, askedAt, isRefresh] = [pageOf(url), ++clock, move === 'refresh'];
    const fetchTree = async (): Promise<Tree | undefined> => {
      const early = await cache.takePrefetched(page, signal);
      signal.throwIfAborted();
      return (early ?? (await transport.request(page, { signal, isRefresh }))).read();
    };
    const arrive = (tree: Tree | undefined): Awaited<Load['done']> => {
      if (signal.aborted) return void tree?.drop();
      if (!tree && isRefresh)
        throw new Error(
          'flightpack: this page cannot be refreshed in place. The server may have a newer build, which the next navigation loads.',
        );
      load = undefined;
      if (!tree) return (publish(), () => history.leave(url, move !== 'push'));
      if (isRefresh && tree.url === page) return update(tree, askedAt, false);
      const address = tree.url + url.slice(page.length);
      const isNewEntry = move === 'push' && address !== history.current().url;
      history.write(
        isNewEntry ? 'push' : move === 'push' || move === 'replace' ? 'replace' : 'keep',
        address,
        tree.url,
      );
      cache.remember(history.current().key, tree);
      return offer(tree, askedAt, history.current(), arrival, !isRefresh);
    };
    const done = fetchTree()
      .then(arrive)
      .catch((error: unknown) => {
        if (signal.aborted) return undefined;
        cancelLoad();
        realign();
        throw error;
      });
    load = { url, move, controller, done };
    publish();
    return load;
  }

  /** Resolves once React has the page. A page load that follows is not waited for, unless `waitsToLeave`. */
  async function go(
    url: string,
    move: Move,
    scrolls: boolean,
    waitsToLeave = false,
  ): Promise<Offer | undefined> {
    const result = await start(url, move, {
      scrolls,
      movesFocus: scrolls && (move !== 'replace' || pathOf(url) !== pathOf(view.entry.url)),
    }).done;
    if (typeof result !== 'function') return result;
    if (waitsToLeave) return result();
    return void result().catch(realign);
  }

  /** Resolves once React has a tree that was asked for after this call. */
  async function renew(): Promise<Offer> {
    const wanted = ++clock;
    cache.clear();
    if (load?.move === 'refresh') cancelLoad();
    while (offerOf(view).askedAt < wanted) {
      const { move, done } = load ?? start(view.entry.url, 'refresh');
      await done.catch((error: unknown) => move === 'refresh' && Promise.reject(error));
    }
    return offerOf(view);
  }

  const catchUp = (): Promise<void> => renew().then(({ outcome }) => void outcome.catch(onError), onError);

  /** After back or forward. */
  function onMove(): void {
    const entry = history.current();
    const page = entry.page ?? pageOf(entry.url);
    const arrival = { scrolls: true, movesFocus: true };
    const visited = cache.visited(entry.key);
    if (page === view.tree.url || (!entry.page && page === pageOf(view.entry.url))) {
      if (load?.move !== 'refresh') cancelLoad();
      history.write('keep', entry.url, view.tree.url);
      // The browser has scrolled by itself if this is a new entry for a fragment.
      const isVisited = entry.page !== undefined && entry.key !== view.entry.key;
      follow(isVisited ? { ...arrival, movesFocus: false } : undefined);
    } else if (visited) {
      cancelLoad();
      offer(visited, 0, entry, arrival);
    } else {
      go(entry.url, 'traverse', true)
        .then((made) => made?.outcome)
        .catch(onError);
    }
  }

  /** Shows the same tree for the current entry. */
  function follow(arrival?: View['arrival']): void {
    const entry: Entry = history.current();
    if (entry.key !== view.entry.key || entry.url !== view.entry.url)
      view = { tree: view.tree, entry, arrival: arrival ?? (view === shown ? undefined : view.arrival) };
    publish();
  }

  async function call(id: string, args: unknown[]): Promise<unknown> {
    const [url, treeBefore, askedAt] = [pageOf(view.entry.url), view.tree, ++clock];
    const hasLeft = (): boolean => pathOf(load?.url ?? view.entry.url) !== pathOf(url);
    const redirectTo = async (target: string): Promise<void> => {
      if (hasLeft()) return void catchUp();
      if (options.followRedirect) return options.followRedirect(target);
      (await go(target, 'push', true, true))?.outcome.catch(onError);
    };
    cache.clear();
    const { result, tree, redirect } = await transport.call(url, id, args).catch(async (error: CallError) => {
      if (error.redirect) await redirectTo(error.redirect).catch(onError);
      throw error;
    });
    cache.clear();
    const others = tree || redirect ? options.afterAction?.() : undefined;
    if (redirect) {
      // The action has run, so a page that then fails to load is no failure of the call.
      await redirectTo(redirect).catch(onError);
    } else if (tree && !load && view.tree === treeBefore && pageOf(view.entry.url) === url) {
      update(tree, askedAt, true).outcome.catch(onError);
    } else if (tree) {
      // Another tree has come or is coming, and there is no telling which of the two is newer. The call waits for a
      // new one, since React ends optimistic state when the call does.
      const caughtUp = catchUp();
      result.then(tree.drop, tree.drop);
      if (!hasLeft()) await caughtUp;
    }
    await others;
    return result;
  }

  watch(first, 0, true).settle();
  history.write('keep', view.entry.url, first.url);
  cache.remember(view.entry.key, first);
  history.listen(onMove, () => (load?.move === 'traverse' ? undefined : follow()));

  return {
    get state() {
      return state;
    },
    get shown() {
      return shown;
    },
    subscribe: (listener) => (listeners.add(listener), () => void listeners.delete(listener)),
    commit,
    abandon,
    navigate: async (url, { replace, scroll = true } = {}) =>
      (await go(url, replace ? 'replace' : 'push', scroll))?.outcome,
    refresh: async () => (await renew()).outcome,
    catchUp,
    prefetch: (url) => cache.prefetch(pageOf(url)),
    call,
    close() {
      cancelLoad();
      cache.clear();
      for (const { tree } of offers) tree.drop();
    },
  };
}
