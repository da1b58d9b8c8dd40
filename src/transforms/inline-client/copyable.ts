// Whether a copy of a top-level variable in the browser is harmless. Any doubt says no.
import type { AnyNode, Identifier } from 'acorn';
import { STYLESHEET } from '../../manifests/styles.js';
import { contains, isFunction, staticKey, type Variable } from '../ast.js';
import { isWritten, pathsRead } from '../captures.js';
import { isRefreshAssignment, isRefreshVariable } from '../fast-refresh.js';
import type { SourceModule } from '../source-module.js';

const PLAIN_GLOBALS = /^(undefined|NaN|Infinity|Object|Array|Symbol|Number|String|Intl)$/;
const PURE_GLOBAL_CALLS = /^(Object\.(freeze|keys|values|entries)|Symbol(\.for)?|Intl\.\w+)$/;
const OPERATORS =
  /^(Literal|Template.*|(Unary|Binary|Logical|Conditional|Sequence|Array|Object|Chain|This)Expression|SpreadElement|Class.*)$/;
const READING_METHODS =
  /^(at|concat|entries|every|filter|find\w*|flat\w*|forEach|includes|indexOf|join|keys|map|reduce|slice|some|to[A-Z]\w*|values)$/;
const SECRET_NAME =
  /secret|passw(or)?d|credential|(api|private|access|auth|signing)_?(key|token)|(^|_)token$/i;

const textOf = ({ code }: SourceModule, { start, end }: AnyNode): string => code.slice(start, end);

/** Whether evaluating `node` reads nothing but the text of this file, React and class names. */
function isInert(module: SourceModule, node: AnyNode | null | undefined): boolean {
  const all = (nodes: (AnyNode | null | undefined)[]): boolean => nodes.every((one) => isInert(module, one));
  const variableOf = (root: AnyNode): Variable | undefined =>
    root.type === 'MemberExpression'
      ? variableOf(root.object)
      : module.topLevelVariables.find(({ name }) => root.type === 'Identifier' && root.name === name);
  const sourceOf = (root: AnyNode): string | undefined => {
    const variable = variableOf(root);
    const declaration = variable && module.parents.get(variable.defs[0]!.node);
    return declaration?.type === 'ImportDeclaration' ? String(declaration.source.value) : undefined;
  };
  const isReact = (root: AnyNode): boolean => /^react(\/|$)/.test(sourceOf(root) ?? '');
  if (!node || isFunction(node)) return true;
  switch (node.type) {
    case 'Identifier':
      if (sourceOf(node)) return isReact(node) || STYLESHEET.test(sourceOf(node)!);
      // One of the file's own is checked in its turn.
      return variableOf(node) !== undefined || PLAIN_GLOBALS.test(node.name);
    case 'MemberExpression':
      return textOf(module, node) === 'Math.PI' || all([node.object, node.computed ? node.property : null]);
    case 'Property':
    case 'MethodDefinition':
    case 'PropertyDefinition':
      return all([node.computed ? node.key : null, 'static' in node && !node.static ? null : node.value]);
    case 'ClassDeclaration':
    case 'ClassExpression':
      return all([node.superClass, node.body]);
    case 'AssignmentExpression':
      return isRefreshAssignment(node) && isInert(module, node.right);
    case 'CallExpression':
    case 'NewExpression': {
      const callee = variableOf(node.callee);
      const isPure = callee
        ? isReact(node.callee) || isRefreshVariable(callee)
        : PURE_GLOBAL_CALLS.test(textOf(module, node.callee));
      return isPure && all(node.arguments);
    }
    default:
      return OPERATORS.test(node.type) && all(module.childrenOf(node));
  }
}

/** False if this use could change the object, or hand it to code that could. */
function onlyReads(module: SourceModule, use: Identifier): boolean {
  const chain = [use, ...module.ancestors(use)].filter(({ type }) => type !== 'ChainExpression');
  const depth = chain.findIndex((node, at) => {
    const parent = chain[at + 1];
    return parent?.type !== 'MemberExpression' || !contains(parent.object, node);
  });
  const [node, parent, outer] = chain.slice(depth) as [AnyNode, AnyNode, AnyNode | undefined];
  if (parent.type === 'ForOfStatement' && parent.right === node) return true;
  if (isWritten(node, parent, outer)) return false;
  if (parent.type === 'CallExpression' && contains(parent.callee, node))
    return READING_METHODS.test(staticKey(node) ?? '');
  const call = chain[depth + 3];
  const isProp =
    parent.type === 'Property' &&
    call?.type === 'CallExpression' &&
    /jsx|createElement/.test(textOf(module, call.callee));
  return depth > 0 || isProp || parent.type === 'SpreadElement';
}

/** Completes "which …", or returns nothing if the variable may be copied. */
export function whyNotCopyable(
  module: SourceModule,
  variable: Variable,
  isClientCode: (use: AnyNode) => boolean,
  isExported: boolean,
): string | undefined {
  const { node } = variable.defs[0]!;
  if (node.type.startsWith('Import') || isRefreshVariable(variable)) return undefined;
  const declaration = module.parents.get(node)!;
  const uses = variable.references.filter(({ init }) => !init);
  // A transpiler's helper may replace itself.
  const isAssigned = uses.some((use) => use.isWrite() && !contains(node, use.identifier));
  if (isAssigned || (declaration.type === 'VariableDeclaration' && declaration.kind === 'let'))
    return 'can change, and so could hold server state';
  const value = node.type === 'VariableDeclarator' ? node.init : node;
  const isPlaced = /^(Program|Export)/.test(
    (node.type === 'VariableDeclarator' ? module.parents.get(declaration)! : declaration).type,
  );
  if (
    !value ||
    !isPlaced ||
    (node.type === 'VariableDeclarator' && node.id.type !== 'Identifier') ||
    !isInert(module, value)
  )
    return 'is worked out as the server starts, and so could hold server state or a secret';

  const parts: AnyNode[] = [value];
  for (const part of parts) if (!isFunction(part)) parts.push(...module.childrenOf(part));
  const holdsText = (part: AnyNode): boolean => /^["'`]/.test(textOf(module, part));
  const isSecret = (part: AnyNode): boolean =>
    part === value
      ? SECRET_NAME.test(variable.name) && parts.some(holdsText)
      : part.type === 'Property' &&
        SECRET_NAME.test(staticKey(part) ?? '') &&
        /^["'`]\S{8,}$/.test(textOf(module, part.value));
  if (parts.some(isSecret)) return 'is named like a secret';

  const isData = /^(Array|Object)Expression$/.test(value.type) || textOf(module, value).startsWith('Object.');
  if (!isData) return undefined;
  const onServer = uses.map(({ identifier }) => identifier).filter((use) => !isClientCode(use));
  if (isExported || !onServer.every((use) => onlyReads(module, use)))
    return 'server code can change, and so could hold server state';
  const isReadWhole = uses.some(
    ({ identifier }) =>
      isClientCode(identifier) && pathsRead(module, identifier).some(({ length }) => length === 0),
  );
  return onServer.length > 0 && !isReadWhole ? 'holds more than the component reads' : undefined;
}
