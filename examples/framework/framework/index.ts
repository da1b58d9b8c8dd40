// What the files in app/ import.

/** `[name]` gives a string, and `[...name]` an array. */
export type Params = Record<string, string | string[]>;

export interface PageProps<Own = Params> {
  params: Own;
}

export interface ErrorProps {
  /** Names the error in the server's log. An error in the browser has none. */
  digest?: string;
}

export class NotFoundError extends Error {}

/** Call it in a page to show the nearest `not-found` file instead. */
export function notFound(): never {
  throw new NotFoundError('notFound() only works in a page, and in the functions that it awaits.');
}
