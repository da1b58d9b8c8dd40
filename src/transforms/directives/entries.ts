// Parcel's two entry directives.
import type { BuiltInDirective } from './types.js';

/** The file leaves the server, and the client plugin adds it to the client's entry. */
export const clientEntry: BuiltInDirective = {
  name: 'client-entry',
  summary: 'Is left out of the server, and runs in the browser on every page load.',
  environments: ['rsc'],
  isForFiles: true,
  isReserved: true,
  replaceFile(module) {
    if (module.options.environment !== 'rsc') return undefined;
    module.rscInfo.clientEntry = true;
    return 'export {};\n';
  },
};

export const serverEntry: BuiltInDirective = {
  name: 'server-entry',
  summary: 'Does nothing, since every import() already starts a route.',
  environments: [],
  isReserved: true,
};
