import type { Environment } from './types.js';

const DIRECTIVE = /^(["'])use (client|server)\1;/;
const EXPORT = /^export (?:default )?(async )?function(?: ?\* ?| )[\w$]+(?=\()/gm;
/** Text in which a line could start with `export` and be no code. */
const SPANS_LINES = /`|\/\*(?![^\n]*\*\/)|\\\r?\n/;

/**
 * A proxy or stub needs only the names that a module exports. If its exports are plain function declarations, this
 * returns the module with empty functions and nothing else, which is far quicker to parse. Any doubt returns nothing.
 *
 *     'use client'; import …; export function Counter() { … }  →  'use client'; export function Counter() {}
 */
export function outlineOf(
  code: string,
  environment: Environment,
  hasDirective: (rest: string) => boolean,
): string | undefined {
  const [directive, , name] = DIRECTIVE.exec(code) ?? [];
  if (!directive || (name === 'client') !== (environment === 'rsc') || SPANS_LINES.test(code))
    return undefined;
  const declarations = [...code.matchAll(EXPORT)];
  const isComplete = declarations.length > 0 && declarations.length === code.split(/\bexport\b/).length - 1;
  // The full parse has the better error for a function that is not async, and for a second directive.
  if (!isComplete || (name === 'server' && declarations.some(([, async]) => !async))) return undefined;
  if (hasDirective(code.slice(directive.length))) return undefined;
  return directive + declarations.map(([head]) => `${head}() {}`).join('\n');
}
