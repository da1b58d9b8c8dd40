import type { FunctionContext, ModuleContext } from '../define-directive.js';
import { readCacheSettings } from './cache-settings.js';
import type { BuiltInDirective } from './types.js';

/** The handlers of a directive that is for server components, in a function or at the top of a file. */
export function forServerComponents(
  directive: string,
  wrap: (fn: FunctionContext) => void,
): ReturnType<NonNullable<BuiltInDirective['handlers']>> {
  const check = ({ environment, error }: FunctionContext | ModuleContext): void => {
    if (environment !== 'rsc')
      error(
        `"${directive}" cannot be used in client code.`,
        'Render this component from a server component, and pass it to the client component as a child.',
      );
  };
  const handle = (fn: FunctionContext): void => {
    check(fn);
    if (fn.generator)
      fn.error(`A "${directive}" function cannot be a generator.`, 'Return its result instead.');
    if (fn.directive.variant !== undefined)
      fn.error(`"${directive}" has no variant "${fn.directive.variant}".`, `Write "${directive}".`);
    wrap(fn);
  };
  return {
    function: handle,
    module(context) {
      check(context);
      context.exportedFunctions.forEach(handle);
    },
  };
}

/**
 * Like "use cache". As the root of a page, the component's HTML is kept too.
 *
 *     async function Page() {       var Page = staticComponent(hoisted, { id, name, data: { ttl: 5 } });
 *       'use static; ttl=5';     →  function hoisted(captures, ...args) { … }
 *     }
 */
export const staticDirective: BuiltInDirective = {
  name: 'static',
  environments: ['rsc', 'ssr', 'client'],
  isCheckedInAppOnly: true,
  runtime: { server: 'static/static' },
  handlers: ({ options }) =>
    forServerComponents('use static', (fn) =>
      fn.wrap({
        from: options.runtimeOf('static'),
        name: 'staticComponent',
        data: { isStatic: true, ...readCacheSettings(fn, 'use static', options.cacheProfiles) },
      }),
    ),
};
