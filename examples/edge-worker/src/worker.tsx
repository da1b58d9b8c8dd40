import { renderRequest } from 'flightpack/edge';
import { getRequest } from 'flightpack/server';
import { Layout } from './components/Layout';
import { Board } from './routes/Board';
import { NotFound } from './routes/NotFound';

async function Route() {
  const { pathname } = new URL(getRequest().url);
  if (pathname === '/') return <Board />;
  const code = /^\/flights\/(\w+)$/.exec(pathname)?.[1];
  if (!code) return <NotFound />;
  // The worker and the browser both load this route's code only when someone opens it.
  const { FlightPage } = await import('./routes/FlightPage');
  return <FlightPage code={code} />;
}

export default {
  fetch: (request: Request) =>
    renderRequest(
      request,
      <Layout>
        <Route />
      </Layout>,
    ),
};
