import type { AnyNode, ExpressionStatement } from 'acorn';
import { simple } from 'acorn-walk';
import { isFunction, type FunctionNode } from './ast.js';
import { followsSignature } from './fast-refresh.js';
import { quote } from './spelling.js';
import { intendedDirective, parseDirective, type Directive } from './directive-syntax.js';
import type { BuiltInDirective } from './directives/types.js';
import type { SourceModule } from './source-module.js';

export interface FoundDirective extends Directive {
  statement: ExpressionStatement;
  /** Absent for a directive of the whole module. */
  owner?: FunctionNode;
}

export const isDirective = (node: AnyNode): boolean =>
  node.type === 'ExpressionStatement' && node.directive !== undefined;

const INVISIBLE = /[^ -~]/gu;
const showCodePoint = (character: string): string => `\\u{${character.codePointAt(0)!.toString(16)}}`;

function textOf({ expression }: ExpressionStatement): string | undefined {
  if (expression.type === 'Literal' && typeof expression.value === 'string') return expression.value;
  if (expression.type === 'TemplateLiteral' && expression.expressions.length === 0)
    return expression.quasis[0]!.value.raw;
  return undefined;
}

/** Finds the directives among the built-in and the user's own, and fails on one that JavaScript would silently ignore. */
export function findDirectives(
  module: SourceModule,
  builtIns: readonly BuiltInDirective[],
  customNames: string[],
): FoundDirective[] {
  const names = [...builtIns.map(({ name }) => name), ...customNames];
  const checked = builtIns
    .filter((row) => row.marksServerCode ?? row.isCheckedInAppOnly)
    .map(({ name }) => name);
  const found: FoundDirective[] = [];
  const visit = (statement: ExpressionStatement): void => {
    const text = textOf(statement);
    if (text === undefined) return;
    const directive = parseDirective(text);
    const known = directive && names.includes(directive.name) ? directive : undefined;
    const name = known?.name ?? intendedDirective(text, checked);
    if (!name) return;
    const row = builtIns.find((candidate) => candidate.name === name);
    // Bundled libraries are full of stray "use client" strings, which their users cannot mend.
    const lenient = row?.isCheckedInAppOnly && module.isDependency;
    const reject = (cause: string, cure: string): void => {
      if (!lenient) module.fail(statement, cause, cure);
    };
    const wanted = quote(`use ${name}`);
    if (!known || (row?.isBare && text !== `use ${name}`)) {
      return reject(
        `${quote(text).replace(INVISIBLE, showCodePoint)} is not a directive.`,
        `Write exactly ${wanted}.`,
      );
    }
    if (statement.expression.type === 'TemplateLiteral') {
      return reject(`${wanted} in backticks is not a directive.`, 'Use single or double quotes.');
    }
    if (!isDirective(statement) && !followsSignature(module, statement)) {
      return reject(
        `${wanted} has no effect here, since it is not at the start of a file or function.`,
        'Move it above all other statements, imports included, with no parentheses around it.',
      );
    }
    if (module.program.body.includes(statement)) return void found.push({ ...known, statement });
    if (row?.isForFiles === true || (row?.isForFiles && lenient)) {
      return reject(
        `${wanted} applies to a whole file, not to a function.`,
        'Move the function to a file of its own that starts with the directive.',
      );
    }
    const owner = module.ancestors(statement)[1];
    if (isFunction(owner)) found.push({ ...known, statement, owner });
  };
  simple(module.program, { ExpressionStatement: visit });

  const client = found.find(({ name, owner }) => name === 'client' && !owner);
  const server = found.find(({ name, owner }) => name === 'server' && !owner);
  if (client && server) {
    const later = client.statement.start > server.statement.start ? client : server;
    module.fail(
      later.statement,
      'A file cannot have both "use client" and "use server".',
      'Move the server functions to a "use server" file of their own, and import them here.',
    );
  }
  return found;
}
