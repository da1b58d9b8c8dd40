export interface Book {
  id: string;
  title: string;
  notes: string[];
  isRead: boolean;
}

const books: Book[] = [
  { id: '1', title: 'Moby-Dick', notes: ['Long on rope.', 'The whale is late.'], isRead: true },
  { id: '2', title: 'Middlemarch', notes: ['Keep a list of who married whom.'], isRead: false },
  { id: '3', title: 'Frankenstein', notes: ['That is the name of the student.'], isRead: false },
];

export const listBooks = async (): Promise<Book[]> => books;

export const findBook = async (id: unknown): Promise<Book | undefined> =>
  books.find((book) => book.id === id);

export async function insertBook(title: string): Promise<Book> {
  const book = { id: String(books.length + 1), title, notes: [], isRead: false };
  books.push(book);
  return book;
}
