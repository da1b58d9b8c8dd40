// What generated code imports in the RSC layer.
export { clientModule, clientReference } from '../rsc/client-references.js';
export { inlineReference, registerInline } from '../rsc/inline-functions.js';
export { registered, registerExport } from '../rsc/server-functions.js';
export { linkStyles } from '../rsc/styles.js';
