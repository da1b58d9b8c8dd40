import { quote } from './ast.js';
import { standInModule, type Boundary } from './boundary.js';
import type { SourceModule } from './source-module.js';

/**
 * Replaces a `"use client"` module in the RSC layer.
 *
 *     'use client';                    import { clientReference } from 'runtime';
 *     export function Counter() {}  →  const r0 = clientReference('<id>', 'Counter');
 *                                      export { r0 as Counter };
 *
 * The exports of a CommonJS module cannot be known for sure, so its proxy answers to any name.
 */
export function clientProxy(module: SourceModule, boundary: Boundary): string {
  const { ids } = boundary;
  const runtime = quote(module.options.runtime);
  const names = boundary.exports.named.map(({ name }) => name);
  if (module.isCommonJs) {
    module.facts.clientReferences = [{ id: ids.module, exportName: '*' }];
    return `module.exports = require(${runtime}).clientModule(${quote(ids.module)}, ${quote(names)});\n`;
  }
  module.facts.clientReferences = names.map((exportName) => ({
    id: ids.clientReference(exportName),
    exportName,
  }));
  return standInModule(
    [`import { clientReference } from ${runtime};`],
    module.facts.clientReferences.map(({ id, exportName }) => [
      exportName,
      `clientReference(${quote(id)}, ${quote(exportName)})`,
    ]),
    boundary,
  );
}
