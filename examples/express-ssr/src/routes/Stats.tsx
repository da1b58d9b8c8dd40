import { countWords, listNotes } from '../data/notes';

export async function Stats() {
  const [notes, words] = await Promise.all([listNotes(), countWords()]);
  const stars = notes.reduce((sum, note) => sum + note.stars, 0);
  return <p>{`${notes.length} notes, ${words} words, ${stars} stars`}</p>;
}
