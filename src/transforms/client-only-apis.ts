import { nameOf } from './ast.js';
import { CLIENT_ONLY_APIS } from './prefilter.js';
import type { SourceModule } from './source-module.js';

/** Libraries often keep hooks beside code that is fine on the server, so only the app's own files are checked. */
export function rejectClientOnlyApis(module: SourceModule): void {
  if (module.isDependency) return;
  for (const node of module.program.body) {
    if (node.type !== 'ImportDeclaration' || !/^react(-dom)?$/.test(String(node.source.value))) continue;
    for (const specifier of node.specifiers) {
      const name = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : '';
      if (!CLIENT_ONLY_APIS.includes(name)) continue;
      module.fail(
        specifier,
        `\`${name}\` only works in client components, and server code imports this file.`,
        'Add "use client" at the top of this file, or of the component that imports it.',
      );
    }
  }
}
