import { listBooks } from '../books';

export { clientLoader, HydrateFallback, Visits as default } from './visits.client';

export async function loader() {
  return { books: (await listBooks()).length };
}
