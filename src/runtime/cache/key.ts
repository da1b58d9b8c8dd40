import { sha256, utf8 } from '../bytes.js';
import { manifests } from '../manifests.js';
import { activeSecrets } from '../rsc/secrets.js';

/** `input` is the encoded arguments and captures. What cannot be encoded, such as `children`, has no part in it. */
export async function cacheKey(id: string, input: string | FormData): Promise<string> {
  const describe = async ([name, value]: [string, FormDataEntryValue]): Promise<unknown> =>
    typeof value === 'string'
      ? [name, value]
      : [name, value.name, value.type, await sha256(new Uint8Array(await value.arrayBuffer()))];
  const parts = typeof input === 'string' ? input : await Promise.all([...input].map(describe));
  // The result may hold captures that only this secret opens.
  const [secret] = activeSecrets();
  return `flightpack:value:${await sha256(utf8(JSON.stringify([manifests.buildId, secret, id, parts])))}`;
}
