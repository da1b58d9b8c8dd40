'use client';
import { useLoaderData, type ClientLoaderFunctionArgs } from 'react-router';
import type { loader } from './visits';

/** Adds what only the browser knows to the server's data. */
export async function clientLoader({ serverLoader }: ClientLoaderFunctionArgs) {
  const visits = Number(sessionStorage.getItem('visits')) + 1;
  sessionStorage.setItem('visits', String(visits));
  return { ...(await serverLoader<typeof loader>()), visits };
}
clientLoader.hydrate = true as const;

export function HydrateFallback() {
  return <p>Counting your visits…</p>;
}

export function Visits() {
  const { books, visits } = useLoaderData<typeof clientLoader>();
  return (
    <>
      <title>Visits</title>
      <h1>Visit {visits}</h1>
      <p>This tab counts your visits, and the server counts {books} books.</p>
    </>
  );
}
