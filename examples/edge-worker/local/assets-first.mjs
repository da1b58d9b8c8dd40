// Cloudflare answers with a static asset before it runs a worker. Bare workerd does not, so this does.
import worker from './main.mjs';

const TYPES = { js: 'text/javascript', mjs: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };

export default {
  async fetch(request, { FILES, PATHS, ...env }, context) {
    const { pathname } = new URL(request.url);
    if (!PATHS.includes(pathname)) return worker.fetch(request, env, context);
    const file = await FILES.fetch(request);
    const type = TYPES[pathname.split('.').at(-1)] ?? 'application/octet-stream';
    return new Response(file.body, { status: file.status, headers: { 'content-type': type } });
  },
};
