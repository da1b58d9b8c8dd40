// The recipes of docs/servers.md, and what proxies and browsers do to a request.
import { once } from 'node:events';
import { request } from 'node:http';
import { connect, constants } from 'node:http2';
import { open, see } from '../support/browser.mjs';
import { build, BUNDLERS } from '../support/bundle.mjs';
import { filesInDoc } from '../support/doc-files.mjs';
import { createApp, onCleanup, useFixtures } from '../support/project.mjs';
import { getText, idOf, serve, until, visibleText } from '../support/serve.mjs';

useFixtures();

const FILES = {
  ...filesInDoc('docs/servers.md'),
  'src/actions.js': `'use server'; import { getResponseHeaders } from 'flightpack/server';
    export async function shout(text) { return text.toUpperCase(); }
    export async function bake(_, form) {
      for (const line of JSON.parse(form.get('lines'))) getResponseHeaders().append('set-cookie', line);
      return 'baked';
    }`,
  'src/Oven.jsx': `'use client'; import { useActionState } from 'react'; import { bake } from './actions';
    export function Oven() { const [state, action] = useActionState(bake, ''); return <form action={action}><input name="lines" /><button>{state}</button></form>; }`,
  'src/page.jsx': `import { Suspense } from 'react'; import { after, getRequest } from 'flightpack/server';
    import { shout } from './actions'; import { Oven } from './Oven'; import { Ready } from './Ready';
    let ended = 0;
    const Never = () => (after(() => ended++), new Promise(() => {}));
    const Body = ({ url }) => url === '/never' ? <Suspense><Never /></Suspense> : url === '/ended' ? ended : <><h1>{url}</h1><Oven action={shout} /><output>{getRequest().headers.get('cookie')}</output></>;
    export const page = (url) => <html><body><Ready /><Body url={url} /></body></html>;`,
  'src/server.jsx': `import { createServer } from 'node:http'; import { getRequestListener } from '@hono/node-server';
    import { renderRequest } from 'flightpack/node';
    import { koa } from './koa'; import { fastify } from './fastify'; import { hono } from './hono'; import { http2 } from './http2'; import { page } from './page';
    const servers = { koa: createServer(koa.callback()), fastify: fastify.server, hono: createServer(getRequestListener(hono.fetch)), http2 };
    const portOf = ([name, server]) => new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve([name, server.address().port])));
    const ports = fastify.ready().then(() => Promise.all(Object.entries(servers).map(portOf)));
    export default async (req, res) => req.url === '/ports' ? res.end(JSON.stringify(Object.fromEntries(await ports))) : renderRequest(req, res, page(req.url));`,
};

describe.each(BUNDLERS)('%s', (bundler) => {
  let built;
  let url;
  let ports;
  beforeAll(async () => {
    const externals = Object.fromEntries(
      ['koa', 'fastify', 'hono', '@hono/node-server'].map((name) => [name, `commonjs ${name}`]),
    );
    built = await build(bundler, createApp(FILES), { server: (config) => (config.externals = externals) });
    ({ url } = await serve(built));
    ports = JSON.parse(await getText(`${url}/ports`));
  });

  function send(name, path, headers = {}, body) {
    const [origin, method] = [`http://127.0.0.1:${ports[name]}`, body ? 'POST' : 'GET'];
    if (name !== 'http2')
      return request(origin + path, { method, headers })
        .on('error', () => {})
        .end(body);
    const session = connect(origin);
    onCleanup(() => session.destroy());
    return session
      .request({ ':path': path, ':method': method, ...headers }, { endStream: false })
      .on('error', () => {})
      .end(body);
  }
  async function ask(...args) {
    const outgoing = send(...args);
    const [head] = await once(outgoing, 'response');
    return [
      head.statusCode ?? head[':status'],
      String(Buffer.concat(await (head.statusCode ? head : outgoing).toArray())),
    ];
  }
  const call = (name, headers) =>
    ask(
      name,
      '/',
      { 'rsc-action-id': idOf(built, 'shout'), 'content-type': 'text/plain', ...headers },
      '["hi"]',
    );

  test.each(['koa', 'fastify', 'hono', 'http2'])(
    '%s serves pages and actions, and notices a client that leaves',
    async (name) => {
      expect(await ask(name, '/a')).toEqual([200, expect.stringMatching(/<h1>\/a<\/h1>.*<\/html>$/s)]);
      expect(await call(name)).toEqual([200, expect.stringContaining('"HI"')]);
      const ended = async () => visibleText(await getText(`${url}/ended`));
      const before = await ended();
      const outgoing = send(name, '/never');
      await once(outgoing, 'response');
      if (name === 'http2') outgoing.close(constants.NGHTTP2_CANCEL);
      else outgoing.destroy();
      await until(async () => (await ended()) !== before);
    },
  );

  test.each([
    ['site.test:443', 'https://site.test', 200],
    ['site.test:80', 'https://site.test', 200],
    ['site.test:443', 'http://site.test', 403],
    ['site.test:443', 'https://site.test:8443', 403],
    ['site.test:8443', 'https://site.test', 403],
  ])('a call to the host %s from %s gets %i', async (host, origin, status) => {
    expect((await call('koa', { host, origin }))[0]).toBe(status);
  });

  test('the render after an action sees the cookies that Chromium sends next', async () => {
    const lines = [
      'default=1',
      'root=1; Path=/',
      'twice=short; Path=/',
      'twice=long; Path=/dir',
      'elsewhere=1; Path=/di',
      'gone=1; Path=/',
      'gone=; Path=/; Max-Age=0',
      'kept=1; Max-Age=99; Expires=Thu, 01 Jan 1970 00:00:00 GMT',
      'foreign=1; Domain=other.test',
      '__Host-good=1; Secure; Path=/',
      '__host-bad=1; Secure',
      '__Secure-bad=1',
      'none=1; SameSite=None',
      'part=1; Partitioned',
      'nameless',
      `large=${'x'.repeat(4096)}`,
    ];
    const page = await open(`${url}/dir/page`);
    await page.fill('input[name=lines]', JSON.stringify(lines));
    await page.click('button');
    await see(page, 'button', 'baked');
    const shown = async () => (await page.textContent('output')).split('; ').sort();
    const afterAction = await shown();
    await page.reload();
    expect(afterAction).toEqual(await shown());
    expect(afterAction).toContain('twice=long');
  });
});
