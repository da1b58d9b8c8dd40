/** `"use name: variant; key=value; flag"`, parsed. */
export interface Directive {
  name: string;
  variant: string | undefined;
  /** A flag has the value `true`. */
  params: Record<string, string | true>;
}

export function parseDirective(text: string): Directive | undefined {
  const [head, ...rest] = text.split(';');
  const match = /^use ([^:\s](?:[^:]*[^:\s])?)(?:\s*:\s*(.*?)\s*)?$/.exec(
    rest.length > 0 ? head!.trimEnd() : head!,
  );
  if (!match) return undefined;
  const params = rest
    .filter((part) => part.trim())
    .map((part) => {
      const [key, ...value] = part.split('=');
      return [key!.trim(), value.length > 0 ? value.join('=').trim() : true];
    });
  return { name: match[1]!, variant: match[2] || undefined, params: Object.fromEntries(params) };
}

/** True if one inserted, removed, replaced or swapped letter turns `a` into `b`. */
function withinOneTypo(a: string, b: string): boolean {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const [x, y] = [a.slice(same), b.slice(same)];
  const swapped = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  return x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1) || swapped;
}

/** The boundary directive that `text` is, or was probably meant to be. */
export function intendedBoundary(text: string): 'client' | 'server' | undefined {
  const letters = text.toLowerCase().replace(/[\s_;-]/g, '');
  return (['client', 'server'] as const).find((name) => withinOneTypo(letters, `use${name}`));
}
