'use worker';

export async function nothing() {}

export async function spin(ms: number) {
  for (const end = performance.now() + ms; performance.now() < end;);
}
