import { intendedDirective, unescapeString } from './directive-syntax.js';
import { SERVER_CODE_DIRECTIVES } from './directives/index.js';

/** Which UTF-16 a file is in, if any, by its first two bytes. */
export function utf16EncodingOf([first, second]: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

/** The text of a file as editors save it: UTF-8 or UTF-16, with or without a byte order mark. */
export function decodeSource(source: Buffer | string): string {
  if (typeof source === 'string') return source.replace(/^\uFEFF/, '');
  const encoding = utf16EncodingOf(source);
  return encoding ? new TextDecoder(encoding).decode(source) : source.toString().replace(/^\uFEFF/, '');
}

/** White space, a comment, a hashbang, an empty statement, or a string, whose text is the second group. */
const PROLOGUE_TOKEN = /[\s;\uFFFD]+|(?:\/\/|#!|<!--).*|\/\*[^]*?\*\/|(["'`])((?:(?!\1)[^\\\n]|\\[^])*)\1/y;

/** The server directive that a module starts with or nearly does, as it is written. Needs no parser. */
export function leadingServerDirective(source: Buffer | string): string | undefined {
  // A loader that took UTF-16 for UTF-8 has left a zero beside each letter.
  const text = decodeSource(source).replaceAll('\0', '');
  PROLOGUE_TOKEN.lastIndex = 0;
  for (let token; (token = PROLOGUE_TOKEN.exec(text));)
    if (
      token[2] &&
      !/^use (strict|client)$/.test(token[2]) &&
      intendedDirective(unescapeString(token[2]), SERVER_CODE_DIRECTIVES)
    )
      return token[2];
  return undefined;
}
