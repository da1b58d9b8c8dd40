const INSTALLED = Symbol.for('flightpack.rejections');

function onRejection(reason: unknown): void {
  const isReported = /^([0-9a-f]{16}|FLIGHTPACK_.*|)$/.test(
    (reason as { digest?: string } | null)?.digest ?? '-',
  );
  if (!isReported && globalThis.process.listenerCount('unhandledRejection') === 1) throw reason;
}

// Bound here, or a minifier moves the function into the first failing request, which it then keeps alive for good.
const listener = onRejection.bind(undefined);

/**
 * When SSR meets a form whose action has a bound value that failed, React rejects a promise that nothing can
 * reach, and Node would exit. That error has been reported by then. Any other ends the process as before.
 */
export function tolerateReportedRejections(): void {
  const host = globalThis.process;
  if (typeof host?.on !== 'function' || INSTALLED in host) return;
  Object.assign(host, { [INSTALLED]: true });
  if (`${host.execArgv} ${host.env.NODE_OPTIONS}`.includes('--unhandled-rejections')) return;
  host.on('unhandledRejection', listener);
}
