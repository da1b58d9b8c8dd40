import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { runtimeFile } from '../bundler/paths.js';
import type { Entries } from './types.js';

export const EXTENSIONS = ['.tsx', '.ts', '.jsx', '.js', '.mts', '.mjs'];

export const findFile = (root: string, path: string): string | undefined =>
  ['', ...EXTENSIONS, ...EXTENSIONS.map((extension) => `/index${extension}`)]
    .map((ending) => resolve(root, path + ending))
    .find((file) => {
      try {
        return statSync(file).isFile();
      } catch {
        return false;
      }
    });

/** Bundlers take these two for the start of a query and a fragment. */
export const asRequest = (file: string): string => file.replace(/[?#]/g, '\0$&');

/** The request for an entry. `owner` is the function that has the option. */
export function findEntry(
  owner: string,
  root: string,
  name: keyof Entries,
  given: string | undefined,
): string {
  const path = given ?? `src/${name}`;
  const builtIn = name === 'client' && !given ? runtimeFile('entries/client') : undefined;
  const file = findFile(root, path) ?? builtIn;
  if (file) return asRequest(file);
  throw new Error(
    `flightpack: the ${name} entry ${path} is not in ${root}. Create it, or name another in the \`${name}\` option of ${owner}.`,
  );
}
