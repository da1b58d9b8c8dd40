// Stands in for the `server-only` package. The plugins report a wrong import of it.
export const side = 'server';
