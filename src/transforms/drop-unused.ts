import type { AnyNode } from 'acorn';
import { contains, quote, type Range, type Variable } from './ast.js';
import type { SourceModule } from './source-module.js';

/** Removes the imports and top-level declarations that only the `removed` code used, directly or through each other. */
export function dropUnused(module: SourceModule, removed: Range[]): void {
  const { editor, code, program } = module;
  const gone = [...removed];
  const dropped = new Set<AnyNode>();
  const isGone = (node: Range): boolean => gone.some((range) => contains(range, node));
  const usesOf = (variable: Variable, declaration: Range): Range[] =>
    variable.references.map(({ identifier }) => identifier).filter((use) => !contains(declaration, use));
  const partsOf = (node: AnyNode): AnyNode[] => {
    if (node.type === 'ImportDeclaration') return node.specifiers;
    if (node.type === 'VariableDeclaration') return node.declarations;
    return node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration' ? [node] : [];
  };

  for (let before = -1; before < dropped.size;) {
    before = dropped.size;
    for (const part of program.body.flatMap(partsOf)) {
      const uses = module.scopes.getDeclaredVariables(part).flatMap((variable) => usesOf(variable, part));
      if (dropped.has(part) || uses.length === 0 || !uses.every(isGone)) continue;
      dropped.add(part);
      gone.push(part);
    }
  }

  const text = ({ start, end }: Range): string => code.slice(start, end);
  for (const statement of program.body) {
    const parts = partsOf(statement);
    const kept = parts.filter((part) => !dropped.has(part));
    if (kept.length === parts.length) continue;
    if (kept.length === 0) {
      editor.replace(statement, ';');
    } else if (statement.type === 'ImportDeclaration') {
      const from = text({ start: statement.source.start, end: statement.end });
      editor.replace(
        statement,
        kept
          .map(
            (part) =>
              `import ${part.type === 'ImportSpecifier' ? `{ ${text(part)} }` : text(part)} from ${from};`,
          )
          .join(''),
      );
    } else {
      for (const part of parts) if (dropped.has(part)) editor.replace(part, `{} = ${quote('')}`);
    }
  }
}
