// Serves the generated modules through which the client compiler reaches what the server compiler found.
import { declareSideEffects, type Loader } from '../bundler/compat.js';
import { linkOf } from '../bundler/link.js';

export default function listLoader(this: Loader<{ name: string }>): string {
  this.cacheable(false);
  // Imports that are never called look like nothing to keep.
  declareSideEffects(this, true);
  return linkOf(this._compiler!.root)?.lists?.[this.getOptions().name] ?? '';
}
