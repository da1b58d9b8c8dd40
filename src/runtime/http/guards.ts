// The checks that a request passes before React decodes any of it.
import { concat, type Bytes } from '../bytes.js';
import { withoutFlightKey } from '../protocol.js';
import { HttpError, malformed } from '../rsc/http-error.js';
import type { Exchange } from './exchange.js';
import type { RenderOptions } from './options.js';

export const MAX_BODY_BYTES = 16 * 1024 * 1024;
const MAX_FIELDS = 10_000;

/** The URL that the app sees. */
export function publicUrl(exchange: Exchange, { trustForwardedHost }: RenderOptions): string {
  const forwarded = (name: string): string | undefined =>
    trustForwardedHost ? exchange.header(name)?.split(',')[0]!.trim() : undefined;
  const host = forwarded('x-forwarded-host') ?? exchange.host ?? 'localhost';
  const protocol = (forwarded('x-forwarded-proto') ?? exchange.protocol) === 'https' ? 'https' : 'http';
  const url = `${protocol}://${host}${withoutFlightKey(exchange.path)}`;
  if (!/^[^\s/\\?#@]+$/.test(host) || !exchange.path.startsWith('/') || !URL.canParse(url))
    throw new HttpError(400, 'The host or path of this request is malformed.');
  return url;
}

function isAllowed(origin: URL, pattern: string): boolean {
  const [given, scheme] = pattern.toLowerCase().split('://').reverse() as [string, string?];
  const host = given.replace(origin.protocol === 'https:' ? /:443$/ : /:80$/, '');
  if (scheme && `${scheme}:` !== origin.protocol) return false;
  return host.startsWith('*.') ? origin.host.endsWith(host.slice(1)) : origin.host === host;
}

export function checkOrigin(exchange: Exchange, url: string, { allowedOrigins = [] }: RenderOptions): void {
  const header = exchange.header('origin');
  // Browsers send one of the two with every cross-site POST. Other clients have no victim's cookies to misuse.
  if (header === undefined && !/^(cross|same)-site$/.test(exchange.header('sec-fetch-site') ?? '')) return;
  // Under `Referrer-Policy: no-referrer`, a page's own forms say this. No page can set the second header.
  if (header === 'null' && exchange.header('sec-fetch-site') === 'same-origin') return;
  if (header && URL.canParse(header)) {
    const [origin, own] = [new URL(header), new URL(url)];
    // Behind a proxy that ends TLS an https page posts to http, but never the other way round.
    // Such a proxy may also write its own default port.
    const host = origin.protocol === 'https:' && !origin.port ? own.host.replace(/:(443|80)$/, '') : own.host;
    const isOwn = origin.host === host && (origin.protocol === own.protocol || origin.protocol === 'https:');
    if (isOwn || allowedOrigins.some((pattern) => isAllowed(origin, pattern))) return;
  }
  throw new HttpError(
    403,
    'Server functions cannot be called from another origin. Behind a proxy, set `allowedOrigins` or `trustForwardedHost`.',
  );
}

/** The parser gets a type made from what was counted, since it could read an odd header in another way. */
async function parseForm(bytes: Bytes, type: string, maxFields: number): Promise<FormData> {
  const multipart = /^multipart/i.test(type);
  const [, quoted, bare] = /boundary=(?:"([\w'()+,./:=? -]+)"|([\w'()+./:=?-]+))/i.exec(type) ?? [];
  const boundary = quoted ?? bare;
  if (multipart && !boundary) throw malformed();
  const separator = multipart ? `--${boundary}` : '&';
  const text = new TextDecoder().decode(bytes);
  let count = multipart ? -1 : 1;
  for (let at = text.indexOf(separator); at >= 0; at = text.indexOf(separator, at + separator.length)) {
    if (++count > maxFields)
      throw new HttpError(413, `The request has over ${maxFields} fields. \`maxFields\` sets this limit.`);
  }
  const counted = multipart
    ? `multipart/form-data; boundary=${quoted ? `"${quoted}"` : bare}`
    : 'application/x-www-form-urlencoded';
  return new Response(bytes, { headers: { 'content-type': counted } })
    .formData()
    .catch(() => Promise.reject(malformed()));
}

/** Reads the body within its limits: the fields of a form, or else text. */
export async function readBody(
  exchange: Exchange,
  { maxBodyBytes = MAX_BODY_BYTES, maxFields = MAX_FIELDS }: RenderOptions,
): Promise<FormData | string> {
  const checkSize = (size: number): void => {
    if (size > maxBodyBytes)
      throw new HttpError(
        413,
        `The request body is over ${maxBodyBytes} bytes. \`maxBodyBytes\` sets this limit.`,
      );
  };
  checkSize(Number(exchange.header('content-length')));
  const chunks: Uint8Array[] = [];
  let size = 0;
  await exchange.readBody((chunk) => {
    checkSize((size += chunk.length));
    chunks.push(chunk);
  });
  const bytes = concat(chunks);
  const type = exchange.header('content-type') ?? '';
  const isForm = /^(multipart\/form-data|application\/x-www-form-urlencoded)/i.test(type);
  return isForm ? parseForm(bytes, type, maxFields) : new TextDecoder().decode(bytes);
}
