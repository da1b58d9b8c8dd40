import type { IncomingMessage, ServerResponse } from 'node:http';
import { renderRequest } from 'flightpack/node';
import { getOutlet, getRequest } from 'flightpack/server';
import { Layout } from './components/Layout';
import { NotFound } from './routes/NotFound';
import { Stats } from './routes/Stats';

/** Each route is imported lazily, so the browser gets only that route's client code and styles. */
async function Route({ path }: { path: string }) {
  if (path === '/') {
    const { NewNote } = await import('./routes/NewNote');
    return <NewNote />;
  }
  if (path === '/stats') return <Stats />;
  const id = /^\/notes\/(\d+)$/.exec(path)?.[1];
  if (!id) return <NotFound />;
  const { NotePage } = await import('./routes/NotePage');
  return <NotePage id={Number(id)} />;
}

function App() {
  const { pathname } = new URL(getRequest().url);
  // An outlet gets the route by itself. Without JavaScript, the same link opens it as a page.
  if (getOutlet()) return <Route path={pathname} />;
  return (
    <Layout path={pathname}>
      <Route path={pathname} />
    </Layout>
  );
}

export default function handle(req: IncomingMessage, res: ServerResponse) {
  return renderRequest(req, res, <App />);
}
