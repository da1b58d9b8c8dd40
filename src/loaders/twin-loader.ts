// Generates a module from the marker on a file's request. The file's own text is not used.
import { resolve } from 'node:path';
import type { Loader } from '../bundler/compat.js';
import { linkOf } from '../bundler/link.js';
import { readMarker, unmarked } from '../bundler/markers.js';
import { relativeRequest, runtimeAlias } from '../bundler/paths.js';
import { exportSpelling, quote } from '../transforms/ast.js';

/** A module that reads its own id is never concatenated with others, so the id is there for the manifest. */
const KEEP_APART = 'module.id;';

export default function twinLoader(this: Loader): string {
  const request = (resource: string): string => quote(relativeRequest(this.context, resource));
  const real = request(unmarked(this.resource));

  const functions = readMarker(this.resource, 'rsc');
  if (functions) {
    // Looking them up, instead of importing them, leaves the bundler's record of used exports to the app.
    const lookups = functions.map(
      ([name, id], index) =>
        `const f${index} = registered(${quote(id)});\nexport { f${index} as ${exportSpelling(name)} };`,
    );
    return [
      `import ${real};`,
      `import { registered } from ${quote(runtimeAlias('rsc'))};`,
      ...lookups,
      KEEP_APART,
    ].join('\n');
  }

  const part = readMarker(this.resource, 'part');
  const { via } = part ?? readMarker(this.resource, 'ssr')!;
  const first = via && request(resolve(linkOf(this._compiler!.root)!.server.context, via));
  if (part?.names)
    return `${first ? `import ${first};\n` : ''}export { ${part.names.map(exportSpelling).join(', ')} } from ${real};`;
  // CommonJS passes on every export, the default and those of a CommonJS module included.
  return `${first ? `require(${first});\n` : ''}module.exports = require(${real});\n${KEEP_APART}`;
}
