import { isValidElement } from 'react';
import { readSnapshot } from '../rsc/snapshot.js';
import { linkSheets } from '../rsc/styles.js';
import type { Entry } from './entry.js';
import { allowSplices, prepareSplice } from './splice.js';

/** What differs between callers, can be read only once or can be changed: placeholders, streams, bytes and holes. */
const NOT_SHAREABLE = /"\$[Ti]|[\da-f]:(?:[RrXx]\n|[AObUoSsLlGgMmV][\da-f]+,)|flightpack-hole/;

/** Elements do not change, so callers can share one. `undefined` marks an entry that each has to decode. */
const elements = new WeakMap<Entry, unknown>();

/** The value in an entry, with the caller's own `references` in the place of its placeholders. */
export async function replay(entry: Entry, references: object, isHit: boolean): Promise<unknown> {
  linkSheets(entry.styles);
  const shared = elements.get(entry);
  if (shared) return (allowSplices(), shared);
  const { value } = await readSnapshot(entry.flight, references);
  if (process.env.NODE_ENV === 'production' && isHit && !elements.has(entry)) {
    const isShareable =
      isValidElement<object>(value) && !NOT_SHAREABLE.test(new TextDecoder().decode(entry.flight));
    elements.set(entry, isShareable ? value : undefined);
    if (isShareable) await prepareSplice(value);
  }
  return value;
}
