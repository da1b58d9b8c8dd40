'use client';
import { useActionState } from 'react';
import { addBook } from '../actions';

export function AddBookForm() {
  const [problem, add, isAdding] = useActionState(addBook, '');
  return (
    <form action={add}>
      <input name="title" aria-label="Title" placeholder="Title" />
      <button disabled={isAdding}>Put it on the shelf</button>
      {problem && <p role="alert">{problem}</p>}
    </form>
  );
}
