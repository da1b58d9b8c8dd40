import { NavLink, Outlet } from 'react-router';
import { listBooks, type Book } from '../books';
import './shelf.css';

export const loader = listBooks;

export default function Shelf({ loaderData: books }: { loaderData: Book[] }) {
  return (
    <div className="shelf">
      <nav aria-label="Books">
        <small id="progress">
          {books.filter((book) => book.isRead).length} of {books.length} read
        </small>
        {books.map(({ id, title, isRead }) => (
          <NavLink key={id} to={`/books/${id}`}>
            {title} {isRead && '✓'}
          </NavLink>
        ))}
      </nav>
      <Outlet />
    </div>
  );
}
