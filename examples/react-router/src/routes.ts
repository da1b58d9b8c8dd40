import { redirect, type unstable_RSCRouteConfig as RSCRouteConfig } from 'react-router';

/** Each `import()` is a chunk on the server, and the browser gets only that route's client code and styles. */
export const routes: RSCRouteConfig = [
  {
    id: 'root',
    path: '/',
    lazy: () => import('./routes/root'),
    children: [
      { id: 'home', index: true, loader: () => redirect('/books') },
      {
        id: 'shelf',
        path: 'books',
        lazy: () => import('./routes/shelf'),
        children: [
          { id: 'add-book', index: true, lazy: () => import('./routes/add-book') },
          { id: 'book', path: ':id', lazy: () => import('./routes/book') },
        ],
      },
      { id: 'visits', path: 'visits', lazy: () => import('./routes/visits') },
    ],
  },
];
