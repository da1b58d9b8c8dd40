'use client';
import { useOptimistic, useTransition, type FormEvent } from 'react';
import { starNote } from '../actions';

export function StarButton({ id, stars }: { id: number; stars: number }) {
  const [shown, addStars] = useOptimistic(stars, (count, added: number) => count + added);
  const [isSaving, startTransition] = useTransition();

  // Without JavaScript, the form posts straight to its action.
  function onSubmit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    startTransition(async () => {
      addStars(1);
      await starNote(form);
    });
  }

  return (
    <form action={starNote} onSubmit={onSubmit}>
      <input type="hidden" name="id" value={id} />
      <button id="star" className="quiet" title="Add a star" aria-busy={isSaving}>
        ★ {shown}
      </button>
    </form>
  );
}
