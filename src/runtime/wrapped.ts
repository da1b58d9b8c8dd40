// What the hoisting transform hands to a directive's runtime.
export type Captures = Record<string, unknown>;

export type Run = (captures: Captures, ...args: unknown[]) => unknown;

export interface Definition<Data = unknown> {
  id: string;
  name: string;
  data: Data;
  /** Reads the captured variables now. Absent if there are none. */
  captures?: () => Captures;
}

export const named = <Fn extends object>(fn: Fn, name: string): Fn =>
  Object.defineProperty(fn, 'name', { value: name });
