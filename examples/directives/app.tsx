import { setTimeout as delay } from 'node:timers/promises';
import { useState } from 'react';
import { countPrimes } from './primes';

/** Runs on the server for as long as it is shown. Its calls go to a worker thread. */
async function* Search({ step }: { step: number }) {
  'use live';
  for (let limit = step; limit <= 100 * step; limit += step) {
    yield (
      <p id="server">
        The server has found {await countPrimes(limit)} primes below {limit}.
      </p>
    );
    await delay(1000);
  }
}

/** Only this function goes to the browser. Its call goes to a Web Worker. */
function Ask({ limit }: { limit: number }) {
  'use client';
  const [count, setCount] = useState<number>();
  return (
    <button onClick={async () => setCount(await countPrimes(limit))}>
      {count === undefined ? 'Count in this tab' : `${count} primes below ${limit}`}
    </button>
  );
}

// TypeScript does not know that a generator can be a component.
const LiveSearch = Search as unknown as (props: { step: number }) => null;

export default function App() {
  return (
    <html lang="en">
      <body>
        <title>Primes</title>
        <h1>Primes</h1>
        <LiveSearch step={10_000} />
        <Ask limit={1_000_000} />
      </body>
    </html>
  );
}
