// Serves the generated modules through which the client compiler reaches what the server compiler found.
import type { Compilation } from 'webpack';
import { declareSideEffects, type Loader } from '../bundler/compat.js';
import { slot } from '../bundler/slot.js';

/** The source of each list by its name and version. The client plugin sets it as a compilation starts. */
export const LIST_SOURCES = slot<Compilation, Readonly<Record<string, string>>>('lists');

export default function listLoader(this: Loader<{ name: string; version: string }>): string {
  const { name, version } = this.getOptions();
  const source = LIST_SOURCES.of(this._compilation!)?.[name + version];
  // A version that is on its way out of the graph may come back.
  this.cacheable(Boolean(version) && source !== undefined);
  // The bundler would otherwise drop a module whose imports are never called.
  declareSideEffects(this, true);
  return source ?? '';
}
