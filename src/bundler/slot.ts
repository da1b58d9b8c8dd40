export interface Slot<Holder, Value> {
  of(holder: Holder): Value | undefined;
  set(holder: Holder, value: Value): void;
}

/**
 * A named place on an object that two stages both have, such as a map or a compiler. Test runners and duplicate
 * installs load our files more than once, so a WeakMap in one of them would not do.
 */
export function slot<Holder extends object, Value>(name: string): Slot<Holder, Value> {
  const key = Symbol.for(`flightpack.${name}`);
  return {
    of: (holder) => Reflect.get(holder, key) as Value | undefined,
    set: (holder, value) => void Object.defineProperty(holder, key, { value, configurable: true }),
  };
}
