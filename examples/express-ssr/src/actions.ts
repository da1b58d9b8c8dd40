'use server';
import { redirect } from 'flightpack/server';
import { addStar, insertNote } from './data/notes';

export interface Draft {
  title: string;
  body: string;
  error?: string;
}

// Anyone can call a server function with any arguments, so each checks what it gets.
export async function createNote(_previous: Draft, form: FormData): Promise<Draft> {
  const title = String(form.get('title') ?? '').trim();
  const body = String(form.get('body') ?? '');
  if (!title) return { title, body, error: 'Give the note a title.' };
  if (title.length > 80 || body.length > 5000) return { title, body, error: 'That is too long for a note.' };
  const note = await insertNote(title, body);
  redirect(`/notes/${note.id}`);
}

export async function starNote(form: FormData): Promise<void> {
  await addStar(Number(form.get('id')));
}
