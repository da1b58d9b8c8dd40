// What inline client components need from the top level of their file, and whether that may go to the browser.
import type { AnyNode } from 'acorn';
import { contains, isFunction, type Variable } from '../ast.js';
import type { ModuleExports } from '../exports.js';
import type { FoundDirective } from '../find-directives.js';
import type { SourceModule } from '../source-module.js';
import { DIRECTIVE, type InlineClients } from './components.js';
import { whyNotCopyable } from './copyable.js';

export interface TopLevelUses {
  /** Import specifiers, declarators, functions and classes, in source order. */
  copied: AnyNode[];
  /** The browser gets stubs of these. */
  serverFunctions: { variable: Variable; id: string }[];
}

export function findTopLevelUses(
  module: SourceModule,
  { components, componentAt }: InlineClients,
  found: FoundDirective[],
  exports: ModuleExports,
): TopLevelUses {
  const declarationOf = ({ defs }: Variable): AnyNode => defs[0]!.node;
  const valueOf = (variable: Variable): AnyNode | null | undefined => {
    const node = declarationOf(variable);
    return node.type === 'VariableDeclarator' ? node.init : node;
  };
  const isExported = (variable: Variable): boolean =>
    exports.named.some(({ local }) => local === variable.name);
  const ofFile = found.find(({ owner }) => !owner)?.name;
  const isServerFunction = (variable: Variable): boolean =>
    (ofFile === 'server' && isExported(variable)) ||
    found.some(({ name, owner }) => name === 'server' && owner === valueOf(variable));
  const isComponent = (node: AnyNode | null | undefined): boolean => components.some(({ fn }) => fn === node);

  const copied = new Set<AnyNode>();
  const isClientCode = (use: AnyNode): boolean =>
    componentAt(use) !== undefined ||
    ([...copied].some((node) => contains(node, use)) && !components.some(({ fn }) => contains(fn, use)));
  const used = new Map<Variable, AnyNode>();
  for (let before = -1; before !== used.size;) {
    before = used.size;
    for (const variable of module.topLevelVariables) {
      const use =
        !used.has(variable) && variable.references.find(({ identifier }) => isClientCode(identifier));
      if (!use) continue;
      used.set(variable, use.identifier);
      if (!isServerFunction(variable)) copied.add(declarationOf(variable));
    }
  }

  for (const [variable, use] of used) {
    if (isServerFunction(variable) || isComponent(valueOf(variable))) continue;
    const node = declarationOf(variable);
    // A component can be wrapped, as by `memo`, but a function that defines one is a server component.
    const inner = found.find(
      ({ owner }) =>
        owner &&
        contains(node, owner) &&
        !components.some(({ fn }) => contains(fn, owner) && !module.ancestors(fn).some(isFunction)),
    );
    const directive = inner?.name ?? (isExported(variable) && isFunction(valueOf(variable)) && ofFile);
    const reason = directive
      ? `is server code, since it has "use ${directive}"`
      : whyNotCopyable(module, variable, isClientCode, isExported(variable));
    if (reason)
      module.fail(
        use,
        `A ${DIRECTIVE} component uses the module-level \`${variable.name}\`, which ${reason}. It is not copied to the browser.`,
        'If its value may be public, pass it as a prop, or move it to a module of its own and import that.',
      );
  }
  return {
    copied: [...copied].sort((a, b) => a.start - b.start),
    serverFunctions: [...used.keys()]
      .filter(isServerFunction)
      .map((variable) => ({ variable, id: module.ids.serverFunction(`client/${variable.name}`) })),
  };
}
