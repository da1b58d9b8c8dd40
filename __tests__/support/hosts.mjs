import { build, BUNDLERS } from './bundle.mjs';
import { createApp } from './project.mjs';
import { serve } from './serve.mjs';
import { FOR_WORKERD, serveInWorkerd } from './workerd.mjs';

export const BUNDLERS_AND_HOSTS = BUNDLERS.flatMap((bundler) =>
  ['node', 'workerd'].map((host) => [bundler, host]),
);

const SERVERS = {
  node: `import { renderRequest } from 'flightpack/node'; import { route } from './pages';
    export default (req, res) => renderRequest(req, res, ...route(req.url));`,
  workerd: `import { renderRequest } from 'flightpack/edge'; import { route } from './pages';
    export default { fetch: (request) => renderRequest(request, ...route(request.url)) };`,
};

/** Builds and serves an app whose `src/pages` exports `route(url)`, which returns the root and the options. */
export async function serveRoutes(bundler, host, files, { nodePrelude = '', ...settings }) {
  const isNode = host === 'node';
  const root = createApp({ ...files, 'src/server.jsx': (isNode ? nodePrelude : '') + SERVERS[host] });
  const built = await build(bundler, root, { ...settings, ...(!isNode && FOR_WORKERD) });
  const { url } = await (isNode ? serve(built) : serveInWorkerd(built));
  return { built, url };
}
