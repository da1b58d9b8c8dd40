'use client';
import { parseAsInteger, useQueryState } from 'nuqs';

export function Clicks() {
  const [clicks, setClicks] = useQueryState('clicks', parseAsInteger.withDefault(0));
  return (
    <button id="try" onClick={() => setClicks(clicks + 1)}>
      {`${clicks} clicks`}
    </button>
  );
}
