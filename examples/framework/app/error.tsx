'use client';
import type { ErrorProps } from '../framework';

export default function ErrorMessage({ digest }: ErrorProps) {
  return (
    <>
      <title>Error</title>
      <h1>We took a wrong turn</h1>
      {digest && (
        <p>
          The server logged it as <code>{digest}</code>.
        </p>
      )}
    </>
  );
}
