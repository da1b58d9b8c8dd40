import { setStatus } from 'flightpack/server';
import { Fragment, Suspense, type ReactNode } from 'react';
import { NotFoundError, type Params } from '.';
import { ErrorBoundary } from './ErrorBoundary';
import { load, type Folder } from './files';
import { pathOf, type Match } from './routes';

/** The folder itself, then each one above it. */
const upwards = (folder: Folder): Folder[] =>
  folder.length > 0 ? [folder, ...upwards(folder.slice(0, -1))] : [folder];

/** Puts `content` inside the loading, error and layout files of its folder and of all above it. */
async function nest(content: ReactNode, { folder: innermost, params }: Match): Promise<ReactNode> {
  for (const folder of upwards(innermost)) {
    const [loading, error, layout] = await Promise.all([
      load(folder, 'loading'),
      load(folder, 'error'),
      load(folder, 'layout'),
    ]);
    if (loading) content = <Suspense fallback={<loading.default />}>{content}</Suspense>;
    if (error) content = <ErrorBoundary Fallback={error.default}>{content}</ErrorBoundary>;
    if (layout) content = <layout.default params={params}>{content}</layout.default>;
    // With this key, a navigation keeps the client state of just the folders that both pages share.
    content = <Fragment key={pathOf({ folder, params })}>{content}</Fragment>;
  }
  return content;
}

async function nearest<Kind extends 'error' | 'not-found'>(kind: Kind, start: Folder) {
  for (const folder of upwards(start)) {
    const file = await load(folder, kind);
    if (file) return { folder, file };
  }
  throw new Error(`app/${kind}.tsx is missing.`);
}

async function NotFound({ folder }: { folder: Folder }) {
  setStatus(404);
  const { file } = await nearest('not-found', folder);
  return <file.default />;
}

async function Page({ folder, params }: { folder: Folder; params: Params }) {
  const page = (await load(folder, 'page'))!;
  try {
    // Called, not rendered, so that what it throws can be caught here.
    return await page.default({ params });
  } catch (error) {
    if (error instanceof NotFoundError) return <NotFound folder={folder} />;
    throw error;
  }
}

const NO_MATCH: Match = { folder: [], params: {} };

export function renderPage(match: Match | undefined): Promise<ReactNode> {
  return match ? nest(<Page {...match} />, match) : nest(<NotFound folder={[]} />, NO_MATCH);
}

/** The root of a page that exports `shell`. It renders once a minute, apart from its "use dynamic" components. */
export async function StaticPage(match: Match) {
  'use static; ttl=60000; stale=600000';
  return renderPage(match);
}

/** Error boundaries only work in the browser, so a page that fails before any HTML is sent gets this. */
export async function ErrorPage({ match = NO_MATCH, digest }: { match?: Match; digest: string }) {
  const { folder, file } = await nearest('error', match.folder);
  return nest(<file.default digest={digest} />, { ...match, folder });
}
