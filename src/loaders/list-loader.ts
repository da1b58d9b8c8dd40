// Serves the generated modules through which the client compiler reaches what the server compiler found.
import { declareSideEffects, type Loader } from '../bundler/compat.js';
import { linkOf } from '../bundler/link.js';

export default function listLoader(this: Loader<{ name: string; version: string }>): string {
  const { name, version } = this.getOptions();
  const source = linkOf(this._compiler!.root)?.lists?.[name + version];
  // A version that is on its way out of the graph may come back.
  this.cacheable(Boolean(version) && source !== undefined);
  // Imports that are never called look like nothing to keep.
  declareSideEffects(this, true);
  return source ?? '';
}
