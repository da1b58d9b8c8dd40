// The files in this folder are copied beside each generated app.
import { Suspense } from 'react';
import Layout from '../app/layout';
import { routes } from '../app/routes';

async function Route({ path }: { path: string }) {
  const { default: Page } = await routes[path]();
  return <Page />;
}

async function Late() {
  await new Promise((resolve) => setTimeout(resolve, 20));
  return <Route path="/r0" />;
}

/** `/slow` stays open after its shell, so that the soak can leave in the middle of a render. */
export function App({ path }: { path: string }) {
  if (path !== '/slow') return <Layout>{path in routes && <Route path={path} />}</Layout>;
  return (
    <Layout>
      <Suspense fallback="Loading">
        <Late />
      </Suspense>
    </Layout>
  );
}
