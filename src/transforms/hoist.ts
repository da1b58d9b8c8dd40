import type { AnyNode, ClassBody, SwitchStatement } from 'acorn';
import { isFunction, isMethod, staticKey, type FunctionNode, type Scope, type Variable } from './ast.js';
import { quote } from './spelling.js';
import { capturePaths, capturesExpression, classAliases, findCaptures, type Captures } from './captures.js';
import type { Wrapper } from './define-directive.js';
import { isDirective } from './find-directives.js';
import { ownName } from './function-names.js';
import type { Piece } from './source-editor.js';
import type { SourceModule } from './source-module.js';

export interface HoistRequest {
  fn: FunctionNode;
  id: string;
  /** As it is written, for error messages. */
  directive: string;
  wrapper: Wrapper;
  /** Flight can send it by its id, so another function can capture it like any value. */
  isServerFunction: boolean;
}

interface Hoisted extends HoistRequest {
  local: string;
  /** The variables that hold this function and nothing else. */
  bindings: Variable[];
  captures: Captures;
}

interface Plan {
  captures: Captures;
  remade: Map<string, Hoisted>;
}

function bindingsOf(module: SourceModule, fn: FunctionNode): Variable[] {
  const parent = module.parents.get(fn)!;
  const declared = [
    fn,
    ...(parent.type === 'VariableDeclarator' && parent.id.type === 'Identifier' ? [parent] : []),
  ];
  return declared
    .flatMap((node) => module.scopes.getDeclaredVariables(node))
    .filter(
      ({ defs, references }) =>
        defs[0]?.type !== 'Parameter' &&
        references.every((reference) => reference.init || !reference.isWrite()),
    );
}

/** The functions of one scope that lead back to `start` through their captures. They cannot be sent inside each other. */
function cycleOf(start: Hoisted, all: Hoisted[]): Hoisted[] {
  const reach = (from: Hoisted): Set<Hoisted> => {
    const found = new Set([from]);
    for (const { captures } of found) {
      for (const other of all)
        if (
          other.bindings.some(
            (variable) =>
              captures.has(variable) && from.bindings.some(({ scope }) => scope === variable.scope),
          )
        )
          found.add(other);
    }
    return found;
  };
  return [...reach(start)].filter((other) => reach(other).has(start));
}

/** What has to be made again where `start` runs: the functions that it leads to and that cannot be sent as values. */
function companionsOf(start: Hoisted, all: Hoisted[]): Hoisted[] {
  const found = new Set(cycleOf(start, all));
  for (const { captures } of found) {
    for (const other of all) {
      if (!other.isServerFunction && other.bindings.some((variable) => captures.has(variable)))
        for (const member of cycleOf(other, all)) found.add(member);
    }
  }
  return [...found];
}

/** The captures of a function with those of its companions, and the companions by the names that they go by. */
function planCaptures(module: SourceModule, hoisted: Hoisted, all: Hoisted[]): Plan {
  const companions = companionsOf(hoisted, all);
  const captures: Captures = new Map();
  const remade = new Map<string, Hoisted>();
  const byName = new Map<string, Variable>();
  for (const [variable, paths] of companions.flatMap((member) => [...member.captures])) {
    const member = companions.find(({ bindings }) => bindings.includes(variable));
    const isHidden =
      !member && lookUp(module.scopes.acquire(hoisted.fn, false).upper, variable.name) !== variable;
    if (isHidden || (byName.get(variable.name) ?? variable) !== variable) {
      module.fail(
        hoisted.fn,
        `This ${hoisted.directive} function calls one that reads \`${variable.name}\`, and here that name means another variable.`,
        'Rename one of the two variables.',
      );
    }
    byName.set(variable.name, variable);
    if (member) remade.set(variable.name, member);
    else captures.set(variable, [...(captures.get(variable) ?? []), ...paths]);
  }
  return { captures, remade };
}

const lookUp = (scope: Scope | null, name: string): Variable | undefined =>
  scope
    ? (scope.variables.find((variable) => variable.name === name) ?? lookUp(scope.upper, name))
    : undefined;

/** Puts `value` where the function was, in a form that is valid there. */
function replaceFunction(module: SourceModule, { fn, directive }: Hoisted, value: string): void {
  const { editor, code } = module;
  const parent = module.parents.get(fn)!;
  if (isMethod(parent)) {
    const inClass = parent.type === 'MethodDefinition';
    if (!/^(method|init)$/.test(parent.kind) || (inClass && !parent.static)) {
      module.fail(
        parent,
        `${directive} cannot be used in an instance method, accessor or constructor.`,
        'Use a static method or a plain function.',
      );
    }
    const keyText = code.slice(parent.key.start, parent.key.end);
    // As a plain key, the first would set the object's prototype and the second is no valid name for a field.
    const isSpecial = /^(__proto__|constructor)$/.test(staticKey(parent) ?? '');
    const key = parent.computed ? `[(${keyText})]` : isSpecial ? `[${quote(staticKey(parent))}]` : keyText;
    if (!inClass) return editor.replace(parent, `${key}: ${value}`);
    // A method is there for the fields above it too.
    const { body } = module.parents.get(parent) as ClassBody;
    editor.replace(parent, ';');
    return editor.wrap(parent.computed ? parent : body[0]!, `static ${key} = ${value};`);
  }
  if (fn.type !== 'FunctionDeclaration') return editor.replace(fn, value);
  if (!fn.id) return editor.replace(fn, `${value};`);

  // A declaration can be used above its line, so its replacement goes to the top of the block.
  const { name } = fn.id;
  if (parent.type === 'SwitchCase') {
    // A switch has no top that always runs, but the test of its first case does. This one never matches.
    const statement = module.parents.get(parent) as SwitchStatement;
    editor.replace(fn, ';');
    editor.wrap(statement, `{ let ${name}; `, '}');
    return editor.wrap(statement.cases[0]!, `case (${name} = ${value}, {}): `);
  }
  const exported = parent.type.startsWith('Export');
  editor.replace(
    exported ? parent : fn,
    exported ? `export { ${name}${parent.type === 'ExportDefaultDeclaration' ? ' as default' : ''} };` : ';',
  );
  if (exported || parent.type === 'Program') return void editor.header.push(`var ${name} = ${value};`);
  const siblings: AnyNode[] =
    parent.type === 'BlockStatement' || parent.type === 'StaticBlock' ? parent.body : [fn];
  editor.wrap(
    siblings.find((node) => !isDirective(node))!,
    `;${isFunction(module.parents.get(parent)) ? 'var' : 'let'} ${name} = ${value};`,
  );
}

/** The function as a nameless expression, so that its name inside it means the wrapped function. */
function asExpression(fn: FunctionNode): Piece[] {
  const { body } = fn;
  if (fn.type === 'ArrowFunctionExpression')
    return [
      { start: fn.start, end: body.start },
      { start: body.start, end: fn.end },
    ];
  const parameters: Piece[] =
    fn.params.length > 0 ? [{ start: fn.params[0]!.start, end: fn.params.at(-1)!.end }] : [];
  return [`${fn.async ? 'async ' : ''}function${fn.generator ? '*' : ''} (`, ...parameters, ') ', body];
}

/**
 * Moves functions to the top level, where they can run without the call that created them.
 *
 *     function Page({ user }) {            function Page({ user }) {
 *       async function save(text) {          var save = wrap(hoisted, { id, captures: () => ({ user: { id: user.id } }) });
 *         'use server';                 →  }
 *         await db.put(user.id, text);     function hoisted({ user }, ...args) {
 *       }                                    return (async function (text) { await db.put(user.id, text); })(...args);
 *     }                                    }
 *
 * Captures are read when they are needed, as a closure would read them. Returns their names for each function.
 */
export function hoistFunctions(module: SourceModule, requests: HoistRequest[]): string[][] {
  const all = requests.map((request, index): Hoisted => ({
    ...request,
    local: `$$flightpack_fn${index}`,
    bindings: bindingsOf(module, request.fn),
    captures: findCaptures(module, request.fn, request.directive),
  }));
  const plans = new Map(all.map((hoisted) => [hoisted, planCaptures(module, hoisted, all)]));

  const describe = ({ id, fn, wrapper }: Hoisted): string =>
    `id: ${quote(id)}, name: ${quote(ownName(module, fn) ?? 'anonymous')}, data: ${quote(wrapper.data)}`;
  const wrapped = (hoisted: Hoisted): string => {
    const { from, name } = hoisted.wrapper;
    const { captures } = plans.get(hoisted)!;
    const read = captures.size > 0 ? `, captures: () => (${capturesExpression(captures)})` : '';
    return `${module.import(name, from)}(${hoisted.local}, { ${describe(hoisted)}${read} })`;
  };
  return Array.from(plans, ([hoisted, { captures, remade }]) => {
    const { fn, local, wrapper } = hoisted;
    const names = [...captures.keys()].map(({ name }) => name);
    const key = quote(ownName(module, fn) ?? 'anonymous');
    if (wrapper.register) {
      const register = module.import(wrapper.register, wrapper.from);
      module.editor.header.push(
        `${register}(${local}, { ${describe(hoisted)}, capturePaths: ${quote(capturePaths(captures))} });`,
      );
    }
    replaceFunction(module, hoisted, wrapped(hoisted));
    module.editor.footer.push(
      `function ${local}($$captures, ...$$args) {\n`,
      // Outside the block, where no capture can hide the class.
      ...classAliases(module, fn),
      `{\nconst { ${names.join(', ')} } = $$captures;\n`,
      ...Array.from(remade, ([name, member]) => `const ${name} = ${wrapped(member)};\n`),
      // The object only gives the function its name for stack traces.
      `return (0, { [${key}]: `,
      ...asExpression(fn),
      ` }[${key}])(...$$args);\n}\n}\n`,
    );
    return names;
  });
}
