import { keepAlive } from './keep-alive.js';
import { current } from './request.js';
import { scopes } from './scope.js';

/** Runs `callback` once the response is over, however it ended. Its errors go to `onError`. */
export function after(callback: () => unknown): void {
  if (typeof callback !== 'function')
    throw new TypeError('flightpack: after() takes a function, as in after(() => log()).');
  const request = current('after');
  const over = new Promise<void>((resolve) => {
    // The timer lets the host send the last bytes first.
    const start = (isAtOnce?: boolean): void => void (isAtOnce ? resolve() : setTimeout(resolve));
    if (request.afterwards === null) start();
    else (request.afterwards ??= []).push(start);
  });
  const scope = { ...scopes.getStore()!, outlivesRequest: true };
  keepAlive(over.then(() => scopes.run(scope, callback)).catch(request.report));
}
