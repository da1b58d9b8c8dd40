import { AsyncLocalStorage } from 'node:async_hooks';
import { HOST_KEY, type Host } from '../runtime/host.js';

/** Runs `work` so that any `renderRequest` inside it reports to `host`. */
export function withHost<Value>(host: Host, work: () => Value): Value {
  const holder = globalThis as { [HOST_KEY]?: AsyncLocalStorage<Host> };
  return (holder[HOST_KEY] ??= new AsyncLocalStorage()).run(host, work);
}
