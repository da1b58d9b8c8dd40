import { intendedDirective, unescapeString } from './directive-syntax.js';
import type { Environment } from './types.js';

const STYLESHEET_EXTENSION = String.raw`\.(?:p?css|s[ac]ss|less|styl)`;
export const STYLESHEET = new RegExp(`${STYLESHEET_EXTENSION}(\\?|$)`);
export const CSS_MODULE = new RegExp(`\\.modules?${STYLESHEET.source}`);
/** A request for a stylesheet, also through a match resource or as vanilla-extract's `x.css.ts`. */
export const STYLESHEET_REQUEST = new RegExp(`${STYLESHEET_EXTENSION}(\\.[jt]s)?(\\?|!=!|$)`);

/** The directives whose code has to stay on the server. */
export const SERVER_DIRECTIVES = ['server', 'cache'];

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
const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** A short string that is a statement by itself, whatever it says. Its text is the second group. */
const STRING_STATEMENT = [
  String.raw`(${QUOTE})(?<=(?:^|[\n\r\u2028\u2029;{}/\uFEFF])[^\S\n]*${QUOTE})`,
  String.raw`(?!use (?:strict|client)\1)((?:[^"'\x60\n\\]|\\[^]){6,200})\1`,
  String.raw`(?=[ \t]*(?:[;}]|/[/*])|\s*$|[ \t]*[\r\n]\s*[^\s\])},+?:|&.])`,
].join('');

/** With no byte order mark it passes for UTF-8, and the patterns would miss its words. */
// oxlint-disable-next-line no-control-regex
const UTF_16 = /^[^]?\x00/;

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
  const statement = new RegExp(STRING_STATEMENT, 'g');
  // Outside the RSC layer a "use client" changes nothing, however it is spelled.
  const guarded = [...SERVER_DIRECTIVES, ...(rsc ? ['client'] : [])];
  const stylesheet = new RegExp(`${STYLESHEET_EXTENSION}(?:\\.[jt]s)?(?:[?!][^"'\\n]*)?["']`);
  const bareImport = /\bimport\s*["'](?!server-only)/;
  const hookImport = new RegExp(
    `\\b(?:${CLIENT_ONLY_APIS.join('|')})\\b[\\w$\\s,]*\\}\\s*from\\s*["']react(?:-dom)?["']`,
  );
  const others = rsc ? [stylesheet, bareImport, hookImport] : [];
  const hasDirective = (code: string): boolean =>
    [...code.matchAll(named)].some(({ index }) => mayStartStatement(code, index)) ||
    [...code.matchAll(statement)].some(({ 2: text }) => {
      const value = unescapeString(text!);
      return intendedDirective(value, guarded) ?? names.includes(value.slice('use '.length));
    });
  return {
    // The statement comes first, since it refers to its own groups by number.
    coarse: new RegExp([statement, named, UTF_16, ...others].map(({ source }) => source).join('|')),
    hasDirective,
    matches: (code) => hasDirective(code) || others.some((pattern) => pattern.test(code)),
  };
}
