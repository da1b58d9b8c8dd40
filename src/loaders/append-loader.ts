// Adds a statement to a file that is not ours to change, or that may not hold it in its published form.
import type { Loader } from '../bundler/compat.js';

export default function appendLoader(this: Loader<{ code: string }>, source: string): string {
  return `${source}\n${this.getOptions().code}\n`;
}
