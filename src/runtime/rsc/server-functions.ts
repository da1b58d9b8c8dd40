import { manifests } from '../manifests.js';
import { registerServerReference } from './react-server.js';

/** Every server function that has been loaded, by id. Bridges export them from here. */
export const registry = new Map<string, unknown>();

export const registered = (id: string): unknown => registry.get(id);

export function registerExport(value: unknown, id: string, name: string, path: string): void {
  if (typeof value !== 'function') {
    throw new TypeError(
      `flightpack: ${path} has "use server", so it can only export async functions, but "${name}" is of type ${typeof value}. Move it to another file, or do not export it.`,
    );
  }
  registry.set(id, value);
  // A function can be exported under several ids. It travels under the first that can be called.
  if (id in manifests.server && !('$$id' in value)) registerServerReference(value, id, null);
}
