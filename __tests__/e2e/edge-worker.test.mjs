import { newPage, see, styleOf } from '../support/browser.mjs';
import { build, BUNDLERS } from '../support/bundle.mjs';
import { copyExample, interactive } from '../support/examples.mjs';
import { createApp, useFixtures } from '../support/project.mjs';
import { freePort, getText, start, until, visibleText } from '../support/serve.mjs';
import { FOR_WORKERD, serveInWorkerd } from '../support/workerd.mjs';

useFixtures();

describe.each(BUNDLERS)('examples/edge-worker on %s', (bundler) => {
  let url;
  let port;
  beforeAll(async () => {
    port = await freePort();
    ({ url } = await start('npm', ['start'], {
      cwd: copyExample('edge-worker'),
      env: { BUNDLER: bundler, PORT: port },
    }));
  });

  test('honours PORT, and streams the shell before the gate', async () => {
    expect(url).toBe(`http://localhost:${port}`);
    let html = '';
    let shell;
    for await (const text of (await fetch(`${url}/flights/FP204`)).body.pipeThrough(
      new TextDecoderStream(),
    )) {
      html += text;
      if (html.includes('Pin this flight')) shell ??= html;
    }
    expect(shell).toContain('Checking…');
    expect(shell).not.toContain('>B12<');
    expect(html).toContain('>B12<');
    expect((await fetch(`${url}/flights/FP999`)).status).toBe(404);
  });

  test('shares the timetable between visitors, but not the pin', async () => {
    const cachedAt = (html) => /<time dateTime="(.+?)"/.exec(html)[1];
    const pinned = await getText(url, { headers: { cookie: 'pinned=FP101' } });
    const plain = await getText(url);
    expect(cachedAt(plain)).toBe(cachedAt(pinned));
    expect(visibleText(pinned)).toContain('LisbonPinned');
    expect(visibleText(plain)).not.toContain('Pinned');
  });

  test('opens the lazy route and pins its flight, with no page load and no console error', async () => {
    const page = await newPage();
    const scripts = () => page.requests.filter((path) => path.endsWith('.js')).length;
    await page.goto(url);
    await interactive(page, '.board');
    await see(page, '#runtime', 'Rendered by Cloudflare-Workers');
    await page.evaluate(() => (window.isSameDocument = true));
    const before = scripts();
    await page.click('text=Nairobi');
    await see(page, '#gate', 'C7');
    expect(scripts()).toBe(before + 1);
    expect(await styleOf(page, '.flight dl', 'display')).toBe('grid');
    await page.click('text=Pin this flight');
    await see(page, '.board span:has(mark)', 'NairobiPinned');
    expect(await page.context().cookies()).toMatchObject([{ name: 'pinned', value: 'FP317' }]);
    expect(await page.evaluate(() => window.isSameDocument)).toBe(true);
    expect(page.problems).toEqual([]);
  });

  test('pins a flight without JavaScript', async () => {
    const page = await newPage({ javaScriptEnabled: false });
    await page.goto(`${url}/flights/FP422`);
    await page.click('text=Pin this flight');
    expect(await page.textContent('.board span:has(mark)')).toBe('OsakaPinned');
    expect(page.problems).toEqual([]);
  });
});

const APP = {
  // Renders wait at a gate that the test opens. They poll, since workerd ties a promise to one request.
  'src/control.js': `
    export const events = [];
    export const opened = new Set();
    export const tick = () => new Promise((resolve) => setTimeout(resolve, 5));
    export async function gate(name) {
      events.push('waits at ' + name);
      while (!opened.has(name)) await tick();
    }
    export async function* pulse() {
      for (;;) yield await tick();
    }`,
  'src/Sink.jsx': `'use client'; export const Sink = () => null;`,
  'src/server.jsx': `
    import { renderRequest } from 'flightpack/edge';
    import { events, opened } from './control';
    import { Document } from './Document';
    export default {
      fetch(request) {
        const { pathname, search } = new URL(request.url);
        if (pathname === '/events') return Response.json(events);
        if (pathname === '/open') return (opened.add(search.slice(1)), new Response());
        return renderRequest(request, <Document path={pathname} />);
      },
    };`,
  'src/App.jsx': `
    import { getRequest } from 'flightpack/server';
    import { cache, cacheSignal, Suspense } from 'react';
    import { events, gate, pulse, tick } from './control';
    import { Sink } from './Sink';

    const user = () => getRequest().headers.get('x-user');
    let made = 0;
    const serial = cache(() => ++made);

    async function Memo() {
      const before = serial();
      await gate('memo');
      return before + '=' + serial();
    }
    async function Signal() {
      await tick();
      const name = user();
      cacheSignal().addEventListener('abort', () => void events.push('signal of ' + name));
      await gate(name);
      return 'done';
    }
    async function Who() {
      const before = user();
      await gate('who');
      return before + '=' + user();
    }
    async function shared() {
      'use cache';
      await gate('cached');
      return crypto.randomUUID();
    }
    async function Cached() {
      const name = user();
      cacheSignal().addEventListener('abort', () => void events.push('signal of ' + name));
      events.push('asks as ' + name);
      return 'value ' + (await shared());
    }

    const pages = { '/memo': Memo, '/signal': Signal, '/who': Who, '/cached': Cached };
    export default function App({ path }) {
      const Page = pages[path];
      // workerd only learns that a client has left when it writes to it, so these keep sending.
      const beats = user().startsWith('leaves') && <Sink beats={pulse()} />;
      return <><h1>Page:</h1>{beats}<Suspense><Page /></Suspense></>;
    }`,
};

describe.each(BUNDLERS)('flightpack/edge in workerd, built by %s', (bundler) => {
  let server;
  beforeAll(async () => {
    server = await serveInWorkerd(await build(bundler, createApp(APP), FOR_WORKERD));
  });

  const visit = (path, user, signal) => fetch(server.url + path, { headers: { 'x-user': user }, signal });
  const read = async (response) => visibleText(await (await response).text()).replace('Page:', '');
  const count = async (event) =>
    (await (await fetch(`${server.url}/events`)).json()).filter((other) => other === event).length;
  const happened = (event, times = 1) => until(async () => (await count(event)) === times, 10_000);
  const openGate = (name) => getText(`${server.url}/open?${name}`);

  test('React.cache keeps one value for each request across awaits', async () => {
    const texts = ['ann', 'bo'].map((user) => read(visit('/memo', user)));
    await happened('waits at memo', 2);
    await openGate('memo');
    expect((await Promise.all(texts)).sort()).toEqual(['1=1', '2=2']);
  });

  test('cacheSignal, read after an await, aborts when its own render ends or its client leaves', async () => {
    const leaving = new AbortController();
    const stays = read(visit('/signal', 'stays'));
    await visit('/signal', 'leaves', leaving.signal);
    await happened('waits at stays');
    await happened('waits at leaves');
    leaving.abort();
    await happened('signal of leaves');
    expect(await count('signal of stays')).toBe(0);
    await openGate('stays');
    expect(await stays).toBe('done');
    await happened('signal of stays');
  });

  test('getRequest gives each of many concurrent renders its own request', async () => {
    const users = Array.from({ length: 20 }, (_, index) => `user${index}`);
    const texts = users.map((user) => read(visit('/who', user)));
    await happened('waits at who', users.length);
    await openGate('who');
    expect(await Promise.all(texts)).toEqual(users.map((user) => `${user}=${user}`));
  });

  test('"use cache" finishes for the others when the request that began it is cancelled', async () => {
    const leaving = new AbortController();
    await visit('/cached', 'leaves first', leaving.signal);
    await happened('waits at cached');
    const others = ['second', 'third'].map((user) => read(visit('/cached', user)));
    await happened('asks as second');
    await happened('asks as third');
    leaving.abort();
    await happened('signal of leaves first');
    await openGate('cached');
    const values = await Promise.all(others);
    expect(values).toEqual([expect.stringMatching(/^value \w/), expect.stringMatching(/^value \w/)]);

    const runs = await count('waits at cached');
    expect(values).toContain(await read(visit('/cached', 'later')));
    expect(await count('waits at cached')).toBe(runs);
    expect(server.output()).not.toMatch(/error|exception|warning/i);
  });
});
