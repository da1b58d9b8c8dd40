import { Suspense, type ReactNode } from 'react';

const items = Array.from({ length: 500 }, (_, id) => ({
  id,
  name: `item ${id}`,
  price: id * 1.37,
  labels: ['new', 'sale', 'red'],
}));

const Row = ({ item }) => (
  <tr className="row">
    <td>{item.id}</td>
    <td>
      <a href={`/items/${item.id}`}>{item.name}</a>
    </td>
    <td className="price">{item.price.toFixed(2)}</td>
    <td>
      {item.labels.map((label) => (
        <span key={label} className="label">
          {label}
        </span>
      ))}
    </td>
  </tr>
);

export const Table = () => (
  <table>
    <tbody>
      {items.map((item) => (
        <Row key={item.id} item={item} />
      ))}
    </tbody>
  </table>
);

/** A page of 500 rows, and one personal part. */
export const RowsPage = ({ table = <Table />, cart }: { table?: ReactNode; cart?: ReactNode }) => (
  <html>
    <body>
      {table}
      <Suspense fallback="…">{cart}</Suspense>
    </body>
  </html>
);
