import { contains, isFunction, quote, type FunctionNode } from './ast.js';
import type { ModuleExports } from './exports.js';
import { isDirective } from './find-directives.js';
import { ownName } from './function-names.js';
import { STYLESHEET } from './prefilter.js';
import type { SourceModule } from './source-module.js';

/**
 * Makes the components of a server module link its stylesheets when they render. The call goes inside them,
 * because a wrapper would change their identity and an added `<link>` would change what they return.
 *
 *     import './page.css';                  import './page.css';
 *     export const Page = () => <main />  →  export const Page = () => (linkStyles('<id>'), <main />)
 */
export function linkStyles(module: SourceModule, exports: ModuleExports): void {
  const imports = module.program.body.filter(
    (node) => node.type === 'ImportDeclaration' && STYLESHEET.test(String(node.source.value)),
  );
  if (imports.length === 0) return;
  const uses = imports
    .flatMap((node) => module.scopes.getDeclaredVariables(node))
    .flatMap(({ references }) => references.map(({ identifier }) => identifier));
  const outermost = [...module.parents.keys()].filter(
    (node): node is FunctionNode => isFunction(node) && !module.ancestors(node).some(isFunction),
  );
  const isComponent = (fn: FunctionNode): boolean => /^(\p{Lu}|default$)/u.test(ownName(module, fn) ?? '');
  const linking = outermost.filter((fn) => isComponent(fn) || uses.some((use) => contains(fn, use)));

  // Class names that leave the module as values can be used without any of its functions running.
  const exportsClassNames = uses.some(
    (use) =>
      !outermost.some((fn) => contains(fn, use)) &&
      exports.named.some(({ node, value }) => contains(node, use) || (value && contains(value, use))),
  );
  if (linking.length === 0 || exportsClassNames) return;

  module.facts.styleOwner = module.ids.module;
  const call = `${module.import('linkStyles')}(${quote(module.ids.module)})`;
  for (const { body } of linking) {
    const first = body.type === 'BlockStatement' && body.body.find((node) => !isDirective(node));
    if (first) module.editor.wrap(first, `;${call};`);
    else if (body.type !== 'BlockStatement') module.editor.wrap(body, `(${call}, `, ')');
  }
}
