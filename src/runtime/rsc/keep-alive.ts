import { isWorkerd } from '../async-storage.js';
import { holdShutdownFor } from '../runner.js';
import { scopes } from './scope.js';

type WaitUntil = (work: Promise<unknown>) => void;

/** In a variable, so that no bundler tries to resolve it. */
const WORKERS_MODULE = ['cloudflare', 'workers'].join(':');

let ofWorkerd: WaitUntil | undefined;

/** Asks the host not to stop this request, or the process, before `work` has settled. */
export function keepAlive(work: Promise<unknown>): void {
  const settled = work.catch(() => {});
  holdShutdownFor(settled);
  const waitUntil = scopes.getStore()?.request?.waitUntil ?? ofWorkerd;
  if (waitUntil) return waitUntil(settled);
  if (!isWorkerd) return;
  (import(/* webpackIgnore: true */ WORKERS_MODULE) as Promise<{ waitUntil: WaitUntil }>)
    .then((workers) => (ofWorkerd = workers.waitUntil)(settled))
    .catch(console.error);
}
