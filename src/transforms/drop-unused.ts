import type { AnyNode } from 'acorn';
import { contains, type Range } from './ast.js';
import { quote } from './spelling.js';
import type { SourceModule } from './source-module.js';

/** Removes the imports and top-level declarations that only the `removed` code used, directly or through each other. */
export function dropUnused(module: SourceModule, removed: Range[]): void {
  const { editor, code, program } = module;
  const partsOf = (node: AnyNode): AnyNode[] => {
    if (node.type === 'ImportDeclaration') return node.specifiers;
    if (node.type === 'VariableDeclaration') return node.declarations;
    return node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration' ? [node] : [];
  };

  const uses = new Map(
    program.body
      .flatMap(partsOf)
      .map((part) => [
        part,
        module.scopes
          .getDeclaredVariables(part)
          .flatMap(({ references }) => references.map(({ identifier }) => identifier)),
      ]),
  );
  const isIn = (ranges: Iterable<Range>, use: Range): boolean =>
    [...ranges].some((range) => contains(range, use));

  // First all that the removed code reaches, and then back out of that all that other code reaches.
  const dropped = new Set<AnyNode>();
  const repeat = (step: (part: AnyNode, used: Range[]) => unknown): void => {
    for (let before = -1; before !== dropped.size;) {
      before = dropped.size;
      uses.forEach((used, part) => step(part, used));
    }
  };
  repeat((part, used) => used.some((use) => isIn([...removed, ...dropped], use)) && dropped.add(part));
  repeat((part, used) => used.some((use) => !isIn([...removed, ...dropped], use)) && dropped.delete(part));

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
