// Parcel's two entry directives.
import type { BuiltInDirective } from './types.js';

/** The file leaves the server, and the client plugin adds it to the client's entry. */
export const clientEntry: BuiltInDirective = {
  name: 'client-entry',
  environments: ['rsc'],
  isForFiles: true,
  isReserved: true,
  replaceFile(module) {
    if (module.options.environment !== 'rsc') return undefined;
    module.rscInfo.clientEntry = true;
    return 'export {};\n';
  },
};

/** It has nothing to do, since every `import()` already starts a route. */
export const serverEntry: BuiltInDirective = { name: 'server-entry', environments: [], isReserved: true };
