import { concat, utf8 } from '../bytes.js';
import type { Sink } from './flows.js';
import { escapeHtml, payloadScript, script, scriptValue } from './inline-payload.js';
import type { PageStyles } from './page-styles.js';

const CLOSING = utf8('</body></html>');
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

const endsWith = (bytes: Uint8Array, tail: Uint8Array): boolean =>
  tail.every((byte, index) => bytes[bytes.length - tail.length + index] === byte);

/** Merges React's HTML and the Flight payload into one document. It only adds between React's complete pieces. */
export class PageWriter {
  #out: Sink | undefined;
  #early: Uint8Array[] = [];
  #isClosingHeld = false;
  #openStreams = 2;

  /** `open` sends the response's head, when the shell is there. It returns nothing if no body is to follow. */
  constructor(
    private readonly open: () => Sink | undefined,
    private readonly nonce: string | undefined,
    private readonly styles: PageStyles | undefined,
  ) {}

  html(piece: Uint8Array): boolean {
    let bytes = piece;
    if (endsWith(bytes, CLOSING)) {
      this.#isClosingHeld = true;
      bytes = bytes.subarray(0, -CLOSING.length);
    }
    if (this.#out) {
      this.#write(this.styles?.lateLinks() ?? '');
      return this.#out.write(bytes);
    }
    this.#out = this.open();
    if (!this.#out) return true;
    const hasRoom = this.#out.write(
      this.styles && !this.styles.isEmpty ? utf8(this.styles.sortHead(decoder.decode(bytes))) : bytes,
    );
    const early = this.#early.splice(0);
    return early.length > 0 ? this.payload(early.length === 1 ? early[0]! : concat(early)) : hasRoom;
  }

  payload(bytes: Uint8Array): boolean {
    if (!this.#out) return this.#early.push(bytes) > 0;
    return this.#write((this.styles?.lateLinks() ?? '') + payloadScript(bytes, this.nonce));
  }

  /** For a redirect that comes too late for a status. */
  redirect(location: string): void {
    this.#write(
      `${script(`location.replace(${scriptValue(location)})`, this.nonce)}<noscript><meta http-equiv="refresh" content="0;url=${escapeHtml(location)}"></noscript>`,
    );
  }

  /** To be called once for the HTML and once for the payload. */
  endStream(): void {
    if (--this.#openStreams > 0) return;
    if (!this.#out) this.html(new Uint8Array());
    if (this.#isClosingHeld) this.#out?.write(CLOSING);
    this.#out?.end();
  }

  #write(text: string): boolean {
    return !text || !this.#out || this.#out.write(utf8(text));
  }
}
