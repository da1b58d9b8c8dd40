import { Suspense, type ReactNode } from 'react';
import { Link, Outlet } from 'flightpack/navigation';
import { countWords, listNotes } from '../data/notes';
import logo from './logo.svg';
import { Progress } from './Progress';
import { TextSizeProvider, TextSizeSwitch } from './TextSize';
import './layout.css';

async function NoteList({ path }: { path: string }) {
  const notes = await listNotes();
  return (
    <nav aria-label="Notes">
      {notes.map(({ id, title, body }) => (
        <Link
          key={id}
          prefetch="hover"
          href={`/notes/${id}`}
          aria-current={path === `/notes/${id}` ? 'page' : undefined}
        >
          <strong>{title}</strong>
          <span>{body.slice(0, 60)}</span>
        </Link>
      ))}
    </nav>
  );
}

async function WordCount() {
  return <span id="words">{await countWords()} words in all</span>;
}

export function Layout({ path, children }: { path: string; children: ReactNode }) {
  return (
    <html lang="en">
      <head>
        <meta charSet="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <link rel="icon" href={logo} />
      </head>
      <body>
        <Progress />
        <TextSizeProvider>
          <aside>
            <header>
              <img src={logo} alt="" width={32} height={32} />
              <b>Notes</b>
              <a className="button" href="/">
                New
              </a>
            </header>
            <NoteList path={path} />
            <section id="stats">
              <Outlet name="stats">
                <Link href="/stats" outlet="stats">
                  Show statistics
                </Link>
              </Outlet>
            </section>
            <footer>
              <Suspense fallback={<span>Counting words…</span>}>
                <WordCount />
              </Suspense>
              <TextSizeSwitch />
            </footer>
          </aside>
          <main>{children}</main>
        </TextSizeProvider>
      </body>
    </html>
  );
}
