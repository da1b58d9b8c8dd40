import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { REPOSITORY, scratchFolder } from './project.mjs';

/** A copy of an example that a test can build and edit. It uses the repository's packages. */
export function copyExample(name) {
  const root = scratchFolder();
  cpSync(join(REPOSITORY, 'examples', name), root, {
    recursive: true,
    filter: (path) => !['dist', 'node_modules'].includes(basename(path)),
  });
  return root;
}

/** React marks each element that it has hydrated. */
export const interactive = (page, selector) =>
  page
    .waitForFunction(
      (query) =>
        Object.keys(document.querySelector(query) ?? {}).some((key) => key.startsWith('__reactProps')),
      selector,
    )
    .catch((error) => Promise.reject(new Error([error.message, ...page.problems].join('\n'))));
