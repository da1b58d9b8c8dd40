import { use } from 'react';
import { preload, preloadModule } from 'react-dom';
import { manifests } from '../manifests.js';
import { RenderContext } from '../render-context.js';

interface Lazy {
  $$typeof?: symbol;
  _init(payload: unknown): unknown;
}

function currentNonce(): string | undefined {
  try {
    return use(RenderContext)?.nonce;
  } catch {
    // Something else than a render has looked at the component.
    return undefined;
  }
}

/** Without this, the browser would learn of a lazy component's chunks only while it hydrates. */
export function preloading(component: Lazy, id: string): Lazy {
  if (component?.$$typeof !== Symbol.for('react.lazy')) return component;
  const { _init: init } = component;
  const { lazyScripts, ssr, crossOrigin, integrity } = manifests;
  // React calls this in every render, also once the module has loaded.
  component._init = (payload) => {
    for (const url of lazyScripts[id] ?? [])
      (ssr.moduleLoading ? preload : preloadModule)(url, {
        as: 'script',
        crossOrigin,
        integrity: integrity?.[url],
        nonce: currentNonce(),
      });
    return init(payload);
  };
  return component;
}
