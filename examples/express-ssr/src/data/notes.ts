import 'server-only';
import { setTimeout as delay } from 'node:timers/promises';

export interface Note {
  id: number;
  title: string;
  body: string;
  stars: number;
}

const FIRST_NOTES: Note[] = [
  {
    id: 1,
    title: 'Welcome aboard',
    body: 'This page was rendered by server components, and their code never reached your browser.\n\nOnly the star, the tabs and the text size switch are client components. Turn JavaScript off, and the forms still work.',
    stars: 3,
  },
  { id: 2, title: 'Packing list', body: 'Passport, charger, a good book and a window seat.', stars: 1 },
  {
    id: 3,
    title: 'Things to try',
    body: 'Run "npm run dev", type something in a form, and edit any file. What you typed stays.',
    stars: 0,
  },
];

// On `globalThis`, because the dev server loads this module anew after each edit.
const db = ((globalThis as { notesDb?: { notes: Note[]; nextId: number } }).notesDb ??= {
  notes: FIRST_NOTES,
  nextId: 4,
});

export const listNotes = async (): Promise<Note[]> => db.notes;

export const findNote = async (id: number): Promise<Note | undefined> =>
  db.notes.find((note) => note.id === id);

export async function insertNote(title: string, body: string): Promise<Note> {
  const note = { id: db.nextId++, title, body, stars: 0 };
  db.notes = [note, ...db.notes];
  return note;
}

export async function deleteNote(id: number): Promise<void> {
  db.notes = db.notes.filter((note) => note.id !== id);
}

/** Slow on purpose, to show what `useOptimistic` is for. */
export async function addStar(id: number): Promise<void> {
  await delay(400);
  db.notes = db.notes.map((note) => (note.id === id ? { ...note, stars: note.stars + 1 } : note));
}

/** Slow on purpose, to show streaming. */
export async function countWords(): Promise<number> {
  await delay(300);
  return db.notes.flatMap(({ body }) => body.match(/\S+/g) ?? []).length;
}
