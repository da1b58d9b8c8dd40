'use server-entry';

/** Rspack puts the browser entry's file names on this function, as `entryJsFiles`. */
export function Bootstrap() {
  return null;
}
