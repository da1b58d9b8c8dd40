import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transform } from 'flightpack/transform';
import { writeFiles } from './project.mjs';

/** The smallest runtime that keeps the documented contract. Remote calls get a copy of the captures, as they would. */
export const RUNTIME = `
  export const functions = new Map();
  export const clientReference = (id, name) => ({ id, name });
  export const serverReference = (id, second) => Object.assign((...args) => second(id, args), { id });
  export const registerExport = (fn, id) => functions.set(id, fn);
  export const registerInline = (run, { id }) => functions.set(id, run);
  export const linkStyles = () => {};
  const copy = (value) =>
    typeof value === 'function' && value.remote ? value.remote()
    : Array.isArray(value) ? value.map(copy)
    : value && typeof value === 'object' ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item)]))
    : value;
  export const inlineReference = (run, { id, captures = () => ({}) }) =>
    Object.assign((...args) => run(captures(), ...args), {
      id,
      captures,
      remote() {
        const sent = copy(captures());
        return (...args) => functions.get(id)(sent, ...args);
      },
    });`;

let count = 0;

/** Writes `code` into `folder` and imports it. */
export function importCode(folder, code, extension = 'mjs') {
  const name = `module-${count++}.${extension}`;
  writeFiles(folder, { [name]: code });
  return import(pathToFileURL(join(folder, name)));
}

export const compileFor = (environment, code, options) =>
  transform(code, {
    filename: 'src/file.js',
    root: '/app',
    environment,
    runtime: './runtime.mjs',
    ...options,
  });
