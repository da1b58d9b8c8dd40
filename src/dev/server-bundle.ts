import * as asyncHooks from 'node:async_hooks';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { esmToScript } from './esm-to-script.js';

/**
 * One build of the server, run from memory so that it can be forgotten. React's development build patches the
 * console and installs async hooks, which would keep every build alive, so each gets its own of those.
 */
export class ServerBundle {
  readonly #loaded = new Map<string, { exports: unknown; done?: unknown }>();
  readonly #hooks: { disable(): unknown }[] = [];
  readonly #globals: Record<string, unknown>;
  readonly #asyncHooks: object;
  #users = 1;

  /** `files` is by absolute path. */
  constructor(
    readonly files: Map<string, Buffer>,
    private readonly esm: boolean,
  ) {
    const track = <Hook extends { disable(): unknown }>(hook: Hook): Hook => (this.#hooks.push(hook), hook);
    class AsyncLocalStorage extends asyncHooks.AsyncLocalStorage<unknown> {
      constructor() {
        super();
        track(this);
      }
    }
    this.#asyncHooks = {
      ...asyncHooks,
      AsyncLocalStorage,
      createHook: (callbacks: asyncHooks.HookCallbacks) => track(asyncHooks.createHook(callbacks)),
    };
    this.#globals = {
      AsyncLocalStorage,
      console: Object.create(console, Object.getOwnPropertyDescriptors(console)),
    };
  }

  async load(file: string): Promise<unknown> {
    const module = this.#run(file);
    await module.done;
    return module.exports;
  }

  /** Keeps the bundle working until `release` is called once more than this. */
  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users === 0) for (const hook of this.#hooks) hook.disable();
  }

  #run(file: string): { exports: unknown; done?: unknown } {
    const known = this.#loaded.get(file);
    if (known) return known;
    const module: { exports: unknown; done?: unknown } = { exports: {} };
    const outer = createRequire(file);
    const own = (request: string): string | undefined => {
      const path = resolve(dirname(file), request);
      return request.startsWith('.') && this.files.has(path) ? path : undefined;
    };
    const isAsyncHooks = (request: string): boolean => /^(node:)?async_hooks$/.test(request);
    const require = Object.assign(
      (request: string): unknown =>
        isAsyncHooks(request)
          ? this.#asyncHooks
          : own(request)
            ? this.#run(own(request)!).exports
            : outer(request),
      outer,
    );
    const importFrom = async (request: string): Promise<unknown> => {
      if (isAsyncHooks(request)) return this.#asyncHooks;
      if (/^(node:)?module$/.test(request)) return { ...outer(request), createRequire: () => require };
      if (own(request)) return this.load(own(request)!);
      return import(resolveExternal(outer, request));
    };
    const locals = this.esm
      ? {
          __import: importFrom,
          __meta: { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) },
        }
      : { module, require, __filename: file, __dirname: dirname(file) };
    const scope = { ...this.#globals, ...locals, exports: module.exports };
    const text = this.files.get(file)!.toString().replace(/^#!/, '//');
    const run = compileFunction(this.esm ? esmToScript(text) : text, Object.keys(scope), { filename: file });
    this.#loaded.set(file, module);
    try {
      module.done = run.apply(module.exports, Object.values(scope));
    } catch (error) {
      this.#loaded.delete(file);
      throw error;
    }
    return module;
  }
}

/** From the app's folder if `require` can find it there. A package that only has an `import` entry is found from here. */
function resolveExternal(outer: NodeJS.Require, request: string): string {
  try {
    const found = outer.resolve(request);
    return found === request ? request : pathToFileURL(found).href;
  } catch {
    return request;
  }
}
