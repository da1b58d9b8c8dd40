import type { DirectiveDefinition, FunctionContext, ModuleContext } from './define-directive.js';
import { ASYNC_CURE } from './server-module.js';

export function inlineServerDirective(runtime: string): DirectiveDefinition {
  return {
    name: 'server',
    function(fn) {
      if (fn.environment !== 'rsc') rejectInlineServerFunction(fn.error);
      if (!fn.async) fn.error('A server function must be async.', ASYNC_CURE);
      fn.wrap({
        from: runtime,
        name: 'inlineReference',
        register: 'registerInline',
        data: { generator: fn.generator },
      });
    },
  };
}

export function rejectInlineServerFunction(error: (cause: string, cure: string) => never): never {
  return error(
    'An inline "use server" function cannot be defined in client code.',
    'Move it to a file that starts with "use server" and import it, or pass it down as a prop from a server component.',
  );
}

export function cacheDirective(runtime: string): DirectiveDefinition {
  const requireServer = ({ environment, error }: FunctionContext | ModuleContext): void => {
    if (environment !== 'rsc')
      error(
        '"use cache" cannot be used in client code.',
        'Call this function from a server component or a server function.',
      );
  };
  const handle = (fn: FunctionContext): void => {
    const { variant, params } = fn.directive;
    const { ttl, tags, ...unknown } = params;
    const syntax =
      'Write "use cache", "use cache: request" or, for example, "use cache; ttl=30000; tags=a,b".';
    requireServer(fn);
    if (!fn.async || fn.generator)
      fn.error(`The "use cache" function ${fn.name ?? ''} must be async, and not a generator.`, ASYNC_CURE);
    if (variant !== undefined && variant !== 'request')
      fn.error(`"use cache" has no variant "${variant}".`, syntax);
    for (const key of Object.keys(unknown)) fn.error(`"use cache" has no setting "${key}".`, syntax);
    if (ttl !== undefined && !/^[1-9]\d*$/.test(String(ttl)))
      fn.error('The ttl must be a positive whole number of milliseconds.', syntax);
    const tagList = typeof tags === 'string' ? tags.split(',').map((tag) => tag.trim()) : [];
    if (tags === true || tagList.includes('')) fn.error('A tag cannot be empty.', syntax);
    fn.wrap({
      from: runtime,
      name: 'cached',
      data: { perRequest: variant === 'request', ttl: ttl && Number(ttl), tags: tagList },
    });
  };
  return {
    name: 'cache',
    function: handle,
    module(context) {
      // Whatever the file exports, its code is meant for the server.
      requireServer(context);
      context.exportedFunctions.forEach(handle);
    },
  };
}
