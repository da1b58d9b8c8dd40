import { toBase64 } from '../bytes.js';
import { INLINE_PAYLOAD } from '../protocol.js';

export const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** JSON that cannot end its script or open a comment in it. */
export const scriptValue = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');

export const attribute = (name: string, value: string | undefined): string =>
  value ? ` ${name}="${escapeHtml(value)}"` : '';

export const script = (code: string, nonce: string | undefined): string =>
  `<script${attribute('nonce', nonce)}>${code}</script>`;

const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Text goes as a string. Anything else, half a character included, goes as base64 in an array. */
export function payloadScript(bytes: Uint8Array, nonce: string | undefined): string {
  let value: string | [string];
  try {
    value = decoder.decode(bytes);
  } catch {
    value = [toBase64(bytes)];
  }
  return script(`(self.${INLINE_PAYLOAD}||=[]).push(${scriptValue(value)})`, nonce);
}
