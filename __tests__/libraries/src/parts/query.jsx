'use client';
import { QueryClient, QueryClientProvider, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { addClick } from './actions';

export function Provider({ children }) {
  const [client] = useState(() => new QueryClient({ defaultOptions: { queries: { staleTime: Infinity } } }));
  return <QueryClientProvider client={client}>{children}</QueryClientProvider>;
}

export function Clicks() {
  const { data, refetch } = useQuery({ queryKey: ['clicks'], queryFn: () => addClick(0) });
  return (
    <button id="try" onClick={() => refetch()}>
      {`${data} clicks`}
    </button>
  );
}
