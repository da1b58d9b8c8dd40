// What React's patched Flight client imports in the browser.
type ServerFunction = (...args: unknown[]) => unknown;

const known = new WeakMap<object, Map<string, WeakRef<ServerFunction>>>();
const forget = new FinalizationRegistry<() => void>((remove) => remove());

/** The same function for the same id and bound values, in every payload, so that an effect which depends on it does not loop. */
export function sameFunction(
  { id, bound, key = '' }: { id: string; bound: unknown; key?: string },
  callServer: object,
  create: () => ServerFunction,
): ServerFunction {
  if (bound && !key) return create();
  const functions = known.get(callServer) ?? new Map<string, WeakRef<ServerFunction>>();
  const name = `${id} ${key}`;
  const found = functions.get(name)?.deref();
  if (found) return found;
  const made = create();
  known.set(callServer, functions.set(name, new WeakRef(made)));
  forget.register(made, remover(functions, name));
  return made;
}

// Apart from the function above, so that it holds nothing of that one's.
const remover = (functions: Map<string, WeakRef<object>>, name: string) => (): void =>
  void (functions.get(name)?.deref() ?? functions.delete(name));

const loading = new Set<Promise<unknown>>();

/** React would remember a chunk that failed, and never ask for it again. */
export function watchChunks(
  loaded: Promise<unknown> | null,
  chunks: unknown[],
  cache: Map<unknown, unknown>,
): Promise<unknown> | null {
  if (!loaded) return loaded;
  const failed = (): void => chunks.forEach((id) => cache.get(id) && cache.delete(id));
  loading.add(loaded);
  void loaded.then(undefined, failed).then(() => loading.delete(loaded));
  return loaded;
}

/** Rejects if one of the chunks that are loading now fails. */
export const chunksLoaded = (): Promise<unknown> => Promise.all(loading);

// The bundler waits for a tag that the page already has, even if that one failed before any script was listening.
const loadScript = __webpack_require__.l;
if (loadScript) {
  __webpack_require__.l = (url, ...rest) => {
    const { href } = new URL(url, document.baseURI);
    if (performance.getEntriesByName(href).length > 0)
      for (const tag of document.querySelectorAll('script')) if (tag.src === href) tag.remove();
    loadScript(url, ...rest);
  };
}
