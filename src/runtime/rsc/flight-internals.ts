// All that the runtime knows of the inside of React's Flight server. See also `loaders/react-patch-loader.ts`.
import type { ReactNode } from 'react';

interface FlightRequest {
  writtenObjects: WeakMap<object, string>;
  completedRegularChunks: unknown[];
  pendingChunks: number;
}

/** As the root of a render, this makes it number its rows from `flightpackFirstRow` on. */
export const StartingAt = ({ value }: { flightpackFirstRow: number; value: unknown }): ReactNode =>
  value as ReactNode;

export function isSpliceable(render: object): render is FlightRequest {
  const { writtenObjects, completedRegularChunks, pendingChunks } = render as Partial<FlightRequest>;
  return (
    writtenObjects instanceof WeakMap &&
    Array.isArray(completedRegularChunks) &&
    typeof pendingChunks === 'number'
  );
}

/** Before React writes an object, it asks whether it has done so already. `rowsOf` can answer with rows to send for it. */
export function provideRows(
  render: FlightRequest,
  rowsOf: (value: object) => { first: number; bytes: Uint8Array } | undefined,
): void {
  const written = render.writtenObjects;
  written.get = (value) => {
    const known = WeakMap.prototype.get.call(written, value) as string | undefined;
    const rows = known === undefined && rowsOf(value);
    if (!rows) return known;
    render.pendingChunks++;
    // A copy, since a byte stream takes over its memory.
    render.completedRegularChunks.push(rows.bytes.slice());
    written.set(value, `$${rows.first.toString(16)}`);
    return written.get(value);
  };
}
