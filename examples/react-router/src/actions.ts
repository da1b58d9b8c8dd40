'use server';
import { redirect } from 'react-router';
import { findBook, insertBook } from './books';

/** Returns what is wrong with the form. */
export async function addBook(_previous: string, form: FormData): Promise<string> {
  const title = String(form.get('title') ?? '').trim();
  if (!title || title.length > 80) return 'A title has 1 to 80 characters.';
  throw redirect(`/books/${(await insertBook(title)).id}`);
}

/** React Router runs the page's loaders again afterwards, so the shelf shows the change too. */
export async function toggleRead(form: FormData): Promise<void> {
  const book = await findBook(form.get('id'));
  if (book) book.isRead = !book.isRead;
}
