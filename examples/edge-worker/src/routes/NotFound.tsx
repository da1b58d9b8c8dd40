import { setStatus } from 'flightpack/server';

export function NotFound() {
  setStatus(404);
  return (
    <>
      <title>Not found</title>
      <h1>Nothing departs from here</h1>
    </>
  );
}
