import { intendedBoundary } from './directive-syntax.js';
import type { Environment } from './types.js';

const STYLESHEET_EXTENSION = String.raw`\.(?:p?css|s[ac]ss|less|styl)`;
export const STYLESHEET = new RegExp(`${STYLESHEET_EXTENSION}(\\?|$)`);
export const CSS_MODULE = new RegExp(`\\.modules?${STYLESHEET.source}`);

/** What React leaves out under the `react-server` condition. */
export const CLIENT_ONLY_APIS = [
  'createContext',
  'useActionState',
  'useContext',
  'useDeferredValue',
  'useEffect',
  'useEffectEvent',
  'useFormState',
  'useFormStatus',
  'useImperativeHandle',
  'useInsertionEffect',
  'useLayoutEffect',
  'useOptimistic',
  'useReducer',
  'useRef',
  'useState',
  'useSyncExternalStore',
  'useTransition',
];

const QUOTE = '["\'`]';
const anyCase = (word: string): string =>
  word.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** A single typo leaves one of the two words whole, and of the second always one of the `pieces`. */
function resembling(words: string[], pieces: string[]): string {
  const oneOf = (choices: string[]): string => `(?:${choices.map(anyCase).join('|')})`;
  const firstWhole = `${anyCase('use')}[\\s_-]{0,3}[A-Za-z]{0,5}${oneOf(pieces)}[A-Za-z]{0,5}`;
  const secondWhole = `[A-Za-z]{2,4}[\\s_-]{0,3}${oneOf(words)}`;
  return `${QUOTE} ?(?:${firstWhole}|${secondWhole})[\\s;]?${QUOTE}`;
}

/** False for words inside a sentence or a list, as in React's own error messages. */
function mayStartStatement(code: string, at: number): boolean {
  let before = at - 1;
  while (code[before] === ' ' || code[before] === '\t') before--;
  return before < 0 || /[\s;{}()/:]/.test(code[before]!);
}

export interface Prefilter {
  /** Matches every file that `matches` accepts. Rspack runs it natively, which saves a call into JavaScript. */
  coarse: RegExp;
  hasDirective(code: string): boolean;
  matches(code: string): boolean;
}

/** Decides from the text alone whether a file is worth parsing. */
export function createPrefilter(environment: Environment, directiveNames: string[]): Prefilter {
  const rsc = environment === 'rsc';
  const names = [...directiveNames, ...(rsc ? ['client-entry', 'client'] : [])];
  const named = new RegExp(`${QUOTE}use (?:${names.map(escapeRegExp).join('|')})\\s*(?:[:;]|${QUOTE})`, 'g');
  // Outside the RSC layer a "use client" changes nothing, however it is spelled.
  const similar = new RegExp(
    rsc ? resembling(['server', 'client'], ['se', 'er', 'cl', 'nt']) : resembling(['server'], ['se', 'er']),
    'g',
  );
  const stylesheet = new RegExp(`${STYLESHEET_EXTENSION}(?:\\?[^"'\\n]*)?["']`);
  const hookImport = new RegExp(
    `\\b(?:${CLIENT_ONLY_APIS.join('|')})\\b[\\w$\\s,]*\\}\\s*from\\s*["']react(?:-dom)?["']`,
  );
  const others = rsc ? [stylesheet, hookImport] : [];
  const hasDirective = (code: string): boolean =>
    [...code.matchAll(named)].some(({ index }) => mayStartStatement(code, index)) ||
    [...code.matchAll(similar)].some(
      ({ 0: text, index }) => mayStartStatement(code, index) && intendedBoundary(text.slice(1, -1)),
    );
  return {
    coarse: new RegExp([named, similar, ...others].map(({ source }) => source).join('|')),
    hasDirective,
    matches: (code) => hasDirective(code) || others.some((pattern) => pattern.test(code)),
  };
}
