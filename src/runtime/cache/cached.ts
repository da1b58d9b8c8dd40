// The runtime of "use cache".
import {
  createTemporaryReferenceSet as createCallerReferences,
  encodeReply,
} from 'react-server-dom-webpack/client';
import { isWorkerd } from '../async-storage.js';
import { decodeReply } from '../rsc/flight.js';
import { newScope, scopes, type Dependencies, type Scope } from '../rsc/scope.js';
import { readSnapshot, writeSnapshot } from '../rsc/snapshot.js';
import { linkSheets } from '../rsc/styles.js';
import { named, type Captures, type Definition, type Run } from '../wrapped.js';
import { decodeEntry, encodeEntry, type Entry } from './entry.js';
import { cacheKey } from './key.js';
import { Placeholders } from './placeholders.js';
import { areCurrent, running, tagVersions, withStore } from './store.js';

interface Settings {
  perRequest: boolean;
  ttl?: number;
  tags: string[];
}

interface Call {
  run: Run;
  name: string;
  /** The encoded captures and arguments, and what was left out of them. */
  input: string | FormData;
  references: object;
}

interface Outcome {
  entry: Entry;
  /** One of its tags was invalidated while it ran. */
  isStale?: boolean;
}

/** A tag's version when the store could not be asked. It matches none, so no outer function stores the result. */
const UNKNOWN = '';

/** A run that has taken this long may never end, and must not take every later call with it. */
const JOIN_MS = 30_000;

/** In workerd, a request that waits for another's promise hangs if that request is cancelled. */
const canJoinOtherRequests = !isWorkerd;

/** The function sees only what the key was made of. The rest are placeholders, filled in for each caller. */
async function execute(
  { run, name, input, references }: Call,
  scope: Scope,
): Promise<Pick<Entry, 'flight' | 'styles'>> {
  const temporaryReferences = new Placeholders(references, name);
  const [captures, ...args] = await decodeReply<[Captures, ...unknown[]]>(input, { temporaryReferences });
  const flight = await scopes.run(scope, () =>
    writeSnapshot(() => run(captures, ...args), temporaryReferences),
  );
  return { flight, styles: [...scope.styles] };
}

async function readOrRun(
  key: string,
  { ttl, tags }: Settings,
  produce: (scope: Scope) => ReturnType<typeof execute>,
): Promise<Outcome> {
  const found = await withStore(async (store) => {
    const entry = decodeEntry(await store.getItem(key));
    const isFresh =
      entry && (entry.expires ?? Infinity) > Date.now() && (await areCurrent(store, entry.tags));
    return isFresh ? { entry } : { versions: await tagVersions(store, tags) };
  });
  if (found?.entry) return { entry: found.entry };

  const sharedCache: Dependencies = {
    tags: found?.versions ?? Object.fromEntries(tags.map((tag) => [tag, UNKNOWN])),
    expires: null,
  };
  const output = await produce({ ...newScope(), sharedCache, holdsStyles: true });
  const entry = {
    ...output,
    tags: sharedCache.tags,
    expires: earliest(sharedCache.expires, ttl ? Date.now() + ttl : null),
  };
  const isStale =
    found &&
    (await withStore(async (store) => {
      if (!(await areCurrent(store, entry.tags))) return true;
      await store.setItem(
        key,
        encodeEntry(entry),
        entry.expires ? { ttl: Math.max(1, Math.ceil((entry.expires - Date.now()) / 1000)) } : {},
      );
      return false;
    }));
  return { entry, isStale };
}

const earliest = (a: number | null, b: number | null): number | null =>
  a === null || b === null ? (a ?? b) : Math.min(a, b);

/** Lets concurrent calls share one run. With `keeps`, later calls get its result too. */
async function shared(
  runs: Map<string, unknown>,
  key: string,
  keeps: boolean,
  start: () => Promise<Outcome>,
): Promise<Entry> {
  const current = runs.get(key) as { outcome: Promise<Outcome>; startedAt: number } | undefined;
  if (current && (keeps || Date.now() - current.startedAt < JOIN_MS)) {
    const { entry, isStale } = await current.outcome;
    return isStale ? shared(runs, key, keeps, start) : entry;
  }
  const run = { outcome: start(), startedAt: Date.now() };
  const forget = (): unknown => runs.get(key) === run && runs.delete(key);
  runs.set(key, run);
  run.outcome.then(keeps ? undefined : forget, forget);
  // This call was made before any invalidation during its run.
  return (await run.outcome).entry;
}

export function cached(
  run: Run,
  { id, name, data, captures }: Definition<Settings>,
): (...args: unknown[]) => Promise<unknown> {
  return named(async (...args: unknown[]) => {
    const scope = scopes.getStore() ?? newScope();
    const references = createCallerReferences();
    // React calls a component with a second argument that is undefined.
    while (args.length > 0 && args.at(-1) === undefined) args.pop();
    const input = await encodeReply([captures?.() ?? {}, ...args], { temporaryReferences: references });
    const key = await cacheKey(id, input);
    const call = { run, name, input, references };
    const entry = data.perRequest
      ? await shared(scope.memo, key, true, async () => ({
          entry: {
            ...(await execute(call, { ...scope, styles: new Map(), holdsStyles: true })),
            tags: {},
            expires: null,
          },
        }))
      : await shared(canJoinOtherRequests ? running : scope.memo, key, false, () =>
          readOrRun(key, data, (inner) => execute(call, inner)),
        );

    // A cached function that uses this result goes stale with it.
    const outer = scope.sharedCache;
    if (outer) {
      for (const [tag, version] of Object.entries(entry.tags))
        outer.tags[tag] = Object.hasOwn(outer.tags, tag) && outer.tags[tag] !== version ? UNKNOWN : version;
      outer.expires = earliest(outer.expires, entry.expires);
    }
    linkSheets(entry.styles);
    return (await readSnapshot(entry.flight, references)).value;
  }, name);
}
