import { dehydrate, HydrationBoundary, QueryClient } from '@tanstack/react-query';
import '../parts/plain.css';
import { Clicks, Provider } from '../parts/query';

export default async function Page() {
  const client = new QueryClient();
  await client.prefetchQuery({ queryKey: ['clicks'], queryFn: () => 0 });
  return (
    <Provider>
      <h1>TanStack Query</h1>
      <HydrationBoundary state={dehydrate(client)}>
        <Clicks />
      </HydrationBoundary>
    </Provider>
  );
}
