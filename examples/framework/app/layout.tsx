import type { ReactNode } from 'react';
import './site.css';

export default function RootLayout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <head>
        <meta charSet="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <link rel="icon" href="data:," />
      </head>
      <body>
        <header>
          <a href="/">Waypoints</a>
          <a href="/blog/night-train">Blog</a>
          <a href="/atlas/europe/alps">Atlas</a>
          <a href="/guestbook">Guestbook</a>
          <a href="/departures">Departures</a>
          <a href="/about">About</a>
        </header>
        <main>{children}</main>
        <footer>
          Rendered at <time>{new Date().toISOString()}</time>
        </footer>
      </body>
    </html>
  );
}
