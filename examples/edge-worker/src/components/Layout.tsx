import type { ReactNode } from 'react';
import './layout.css';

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
          <a href="/">Flightpack Air</a>
          <small id="runtime">Rendered by {navigator.userAgent}</small>
        </header>
        <main>{children}</main>
      </body>
    </html>
  );
}
