// Stands in for the `client-only` package. The plugins report a wrong import of it.
export const side = 'client';
