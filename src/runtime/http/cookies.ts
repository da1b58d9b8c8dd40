function splitPair(pair: string): [name: string, value: string] {
  const [name = '', ...value] = pair.split('=');
  return [name.trim(), value.join('=').trim()];
}

const covers = (cookiePath: string, path: string): boolean =>
  !cookiePath.startsWith('/') || path === cookiePath || path.startsWith(cookiePath.replace(/\/?$/, '/'));

/** Gives `request` the cookies that the browser would send for it after these `Set-Cookie` headers. */
export function applyCookies({ headers, url }: Request, setCookies: string[]): void {
  const { pathname } = new URL(url);
  let pairs = (headers.get('cookie') ?? '')
    .split(';')
    .map((pair) => pair.trim())
    .filter(Boolean);
  for (const line of setCookies) {
    const [first = '', ...rest] = line.split(';');
    const [name, value] = splitPair(first);
    const attributes = new Map(rest.map(splitPair).map(([key, text]) => [key.toLowerCase(), text]));
    if (!covers(attributes.get('path') ?? '', pathname)) continue;
    const maxAge = attributes.get('max-age') ?? '';
    const isExpired = /^-?\d+$/.test(maxAge)
      ? Number(maxAge) <= 0
      : Date.parse(attributes.get('expires') ?? '') <= Date.now();
    pairs = pairs.filter((pair) => splitPair(pair)[0] !== name);
    if (!isExpired) pairs.push(`${name}=${value}`);
  }
  if (pairs.length > 0) headers.set('cookie', pairs.join('; '));
  else headers.delete('cookie');
}
