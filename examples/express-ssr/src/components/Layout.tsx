import { Suspense, type ReactNode } from 'react';
import { countWords, listNotes } from '../data/notes';
import logo from './logo.svg';
import { TextSizeProvider, TextSizeSwitch } from './TextSize';
import './layout.css';

async function NoteList({ path }: { path: string }) {
  const notes = await listNotes();
  return (
    <nav aria-label="Notes">
      {notes.map(({ id, title, body }) => (
        <a key={id} href={`/notes/${id}`} aria-current={path === `/notes/${id}` ? 'page' : undefined}>
          <strong>{title}</strong>
          <span>{body.slice(0, 60)}</span>
        </a>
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
