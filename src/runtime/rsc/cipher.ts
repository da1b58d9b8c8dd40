// Format 1: "v1." and the base64 of a 12-byte IV, the AES-256-GCM ciphertext and its tag. See docs/wire-format.md.
import { concat, fromBase64, toBase64, utf8, type Bytes } from '../bytes.js';
import { activeSecrets } from './secrets.js';

const VERSION = 'v1.';
const IV_SIZE = 12;

async function deriveKey(secret: string): Promise<CryptoKey> {
  if (secret.length < 32)
    throw new Error(
      'flightpack: each secret in FLIGHTPACK_SECRET needs at least 32 characters. `openssl rand -base64 32` makes one.',
    );
  const material = await crypto.subtle.importKey('raw', utf8(secret), 'HKDF', false, ['deriveKey']);
  const derivation = {
    name: 'HKDF',
    hash: 'SHA-256',
    salt: new Uint8Array(),
    info: utf8('flightpack captures v1'),
  };
  return crypto.subtle.deriveKey(derivation, material, { name: 'AES-GCM', length: 256 }, false, [
    'encrypt',
    'decrypt',
  ]);
}

// Keys, not promises of them: workerd does not let one request wait for another's promise.
const derived = new Map<string, CryptoKey>();

async function keys(): Promise<CryptoKey[]> {
  const secrets = activeSecrets();
  for (const secret of secrets) if (!derived.has(secret)) derived.set(secret, await deriveKey(secret));
  return secrets.map((secret) => derived.get(secret)!);
}

const algorithm = (iv: Bytes, id: string): AesGcmParams => ({
  name: 'AES-GCM',
  iv,
  additionalData: utf8(VERSION + id),
});

export async function encrypt(bytes: Bytes, id: string): Promise<string> {
  const iv = crypto.getRandomValues(new Uint8Array(IV_SIZE));
  const [key] = await keys();
  return (
    VERSION +
    toBase64(concat([iv, new Uint8Array(await crypto.subtle.encrypt(algorithm(iv, id), key!, bytes))]))
  );
}

export async function decrypt(sealed: string, id: string): Promise<Bytes> {
  const bytes = fromBase64(sealed.slice(VERSION.length));
  // Base64 has several spellings of one value. Only the one that was sent out is taken.
  if (VERSION + toBase64(bytes) !== sealed) throw new Error('Unknown format.');
  for (const key of await keys()) {
    const opened = await crypto.subtle
      .decrypt(algorithm(bytes.subarray(0, IV_SIZE), id), key, bytes.subarray(IV_SIZE))
      .catch(() => undefined);
    if (opened) return new Uint8Array(opened);
  }
  throw new Error('No key opens it.');
}
