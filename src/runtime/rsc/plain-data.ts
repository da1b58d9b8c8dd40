const NOT_PLAIN = Symbol('not plain data');

/** A copy with `leaf` applied to each primitive, if the value is a tree of plain objects and arrays with nothing in it twice. */
export function copyPlainData(
  root: unknown,
  leaf: (value: unknown) => unknown = (value) => value,
): { value: unknown } | undefined {
  const seen = new Set<object>();
  const copy = (value: unknown): unknown => {
    if (
      value === null ||
      /^(string|boolean|undefined)$/.test(typeof value) ||
      (Number.isFinite(value) && !Object.is(value, -0))
    )
      return leaf(value);
    if (typeof value !== 'object' || seen.size === seen.add(value).size) throw NOT_PLAIN;
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Array.prototype) return Array.from(value as unknown[], copy);
    const isSpecial =
      ['$$typeof', 'then', 'toJSON'].some((key) => key in value) || Object.hasOwn(value, '__proto__');
    if (prototype !== Object.prototype || isSpecial || Object.getOwnPropertySymbols(value).length > 0)
      throw NOT_PLAIN;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item)]));
  };
  try {
    return { value: copy(root) };
  } catch (error) {
    if (error === NOT_PLAIN) return undefined;
    throw error;
  }
}

const asFlight = (value: unknown): unknown =>
  value === undefined ? '$undefined' : typeof value === 'string' ? value.replace(/^\$/, '$$$$') : value;

/** The snapshot of plain data, written with no render. It is the same text each time, also in development. */
export function plainSnapshot(value: unknown): string | undefined {
  const copied = copyPlainData(value, asFlight);
  return copied && `0:${JSON.stringify(copied)}\n`;
}
