import { AddBookForm } from '../components/AddBookForm';

export default function AddBook() {
  return (
    <section>
      <title>Add a book</title>
      <h1>Add a book</h1>
      <AddBookForm />
    </section>
  );
}
