import { renderRequest } from 'flightpack/edge';
import { load } from './files';
import { ErrorPage, renderPage, StaticPage } from './render';
import { match } from './routes';

export { staticPaths } from './routes';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

async function handle(request: Request): Promise<Response> {
  const found = match(new URL(request.url).pathname);
  const api = found && (await load(found.folder, 'route'));
  if (api) {
    const allowed = METHODS.filter((method) => method in api);
    if (allowed.includes(request.method)) return api[request.method](request, { params: found.params });
    return new Response('Method Not Allowed', { status: 405, headers: { allow: allowed.join(', ') } });
  }
  const page = found && (await load(found.folder, 'page'));
  const root = found && page?.shell ? <StaticPage {...found} /> : () => renderPage(found);
  return renderRequest(request, root, {
    errorPage: ({ digest }) => <ErrorPage match={found} digest={digest} />,
  });
}

export default { fetch: handle };
