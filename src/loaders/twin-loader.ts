// Generates a module from the marker on a file's request. The file's own text is not used.
import { resolve } from 'node:path';
import { declareSideEffects, forceBuild, type Loader } from '../bundler/compat.js';
import { linkOf } from '../bundler/link.js';
import { readMarker, unmarked } from '../bundler/markers.js';
import { relativeRequest, runtimeAlias, TWIN_LOADER } from '../bundler/paths.js';
import { exportSpelling, quote } from '../transforms/ast.js';

/** A module that reads its own id is never concatenated with others, so the id is there for the manifest. */
const KEEP_APART = 'module.id;';

export default function twinLoader(this: Loader): string {
  const request = (resource: string): string => quote(relativeRequest(this.context, resource));
  const real = request(unmarked(this.resourcePath + this.resourceQuery));

  const functions = readMarker(this.resource, 'rsc');
  if (functions) {
    // Looking them up, instead of importing them, leaves the bundler's record of used exports to the app.
    const lookups = functions.map(
      ([name, id], index) =>
        `const f${index} = registered(${quote(id)});\nexport { f${index} as ${exportSpelling(name)} };`,
    );
    return [
      `import ${real};`,
      forceBuild(this, real),
      `import { registered } from ${quote(runtimeAlias('rsc'))};`,
      ...lookups,
      KEEP_APART,
    ].join('\n');
  }

  const include = readMarker(this.resource, 'include');
  if (include) {
    declareSideEffects(this, true);
    const twin = quote(
      `!!${TWIN_LOADER}!${relativeRequest(this.context, this.resourcePath + include.twinQuery)}`,
    );
    return `() => import(/* webpackMode: "eager" */ ${include.twinQuery ? twin : real});`;
  }

  const part = readMarker(this.resource, 'part');
  const { via } = part ?? readMarker(this.resource, 'ssr')!;
  const first = via && request(resolve(linkOf(this._compiler!.root)!.server.context, via));
  if (part?.names)
    return `${first ? `import ${first};\n` : ''}export { ${part.names.map(exportSpelling).join(', ')} } from ${real};`;
  // CommonJS passes on every export, the default and those of a CommonJS module included.
  return `${first ? `require(${first});\n` : ''}module.exports = require(${real});\n${KEEP_APART}`;
}
