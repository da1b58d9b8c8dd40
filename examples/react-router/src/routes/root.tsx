import type { ReactNode } from 'react';
import { isRouteErrorResponse, NavLink, Outlet, ScrollRestoration } from 'react-router';
import './root.css';

export function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <head>
        <meta charSet="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <link rel="icon" href="data:," />
      </head>
      <body>
        <header>
          <b>Bookshelf</b>
          <NavLink to="/books">Books</NavLink>
          <NavLink to="/visits">Visits</NavLink>
        </header>
        <main>{children}</main>
        <ScrollRestoration />
      </body>
    </html>
  );
}

export default function Root() {
  return <Outlet />;
}

export function ErrorBoundary({ error }: { error?: unknown }) {
  return (
    <h1>
      {isRouteErrorResponse(error) && error.status === 404 ? 'Not on this shelf' : 'Something went wrong'}
    </h1>
  );
}
