import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import compression from 'compression';
import express from 'express';
import { build } from '../support/bundle.mjs';
import { onCleanup, useFixtures } from '../support/project.mjs';
import { callAction, getText, idOf } from '../support/serve.mjs';
import { fixtureApp } from './fixture-app.mjs';

useFixtures();

let built;
let handler;
beforeAll(async () => {
  const server = `import { renderRequest } from 'flightpack/node'; import { root } from './Document'; import { gate } from './control';
    export const errors = []; export const open = (name) => gate(name).resolve();
    export default (req, res) => renderRequest(req, res, root, { onError: (error) => errors.push(error.message) });`;
  built = await build('rspack', fixtureApp('node', { 'src/server.jsx': server }));
  handler = createRequire(import.meta.url)(join(built.root, 'dist/server/main.js'));
});

async function listen(app) {
  const server = createServer(app).listen(0, '127.0.0.1');
  onCleanup(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

test('streams through compression, and keeps what earlier middleware set', async () => {
  const earlier = (req, res, next) => (res.cookie('first', '1').vary('Cookie').status(203), next());
  const url = await listen(express().use(compression({ threshold: 0 }), earlier, handler.default));
  const { status, headers, body } = await fetch(`${url}/slow?gate=zip`);
  expect([status, headers.get('content-encoding'), headers.get('vary'), headers.getSetCookie()]).toEqual([
    203,
    'gzip',
    'Cookie, Accept, Accept-Encoding',
    ['first=1; Path=/'],
  ]);
  let text = '';
  for await (const chunk of body) if ((text += Buffer.from(chunk)).includes('waiting')) handler.open('zip');
  expect(text).toMatch(/arrived.*<\/html>$/s);
});

test('under a mount path, the app sees the whole URL', async () => {
  const url = await listen(express().use('/mounted', handler.default));
  expect(await getText(`${url}/mounted/page?a=1&_rsc`)).toContain('<h1>/mounted/page?a=1</h1>');
  expect((await callAction(`${url}/mounted`, idOf(built, 'increment'))).status).toBe(200);
});

test('works on plain node:http', async () => {
  expect(await getText(`${await listen(handler.default)}//plain`)).toContain('<h1>//plain</h1>');
});

test('a body parser in front gives an error that names the cure', async () => {
  const url = await listen(express().use(express.text(), handler.default));
  expect((await callAction(url, idOf(built, 'increment'))).status).toBe(500);
  expect(handler.errors).toEqual([expect.stringContaining('Put renderRequest before body parsers')]);
});
