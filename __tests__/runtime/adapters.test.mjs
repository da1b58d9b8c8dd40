// One behaviour suite for both adapters.
import { once } from 'node:events';
import { request } from 'node:http';
import { encodeReply } from 'react-server-dom-webpack/client.edge';
import { newPage, open, see } from '../support/browser.mjs';
import { build, BUNDLERS } from '../support/bundle.mjs';
import { useFixtures } from '../support/project.mjs';
import { callAction, formFields, getText, idOf, serve, until, visibleText } from '../support/serve.mjs';
import { AWKWARD, fixtureApp, settingsFor } from './fixture-app.mjs';

useFixtures();

const FLIGHT = { accept: 'text/x-component' };
const withOptions = (path, options) =>
  `${path}${path.includes('?') ? '&' : '?'}options=${encodeURIComponent(JSON.stringify(options))}`;

/** Reads until the text so far includes `wanted`. */
async function readUntil(reader, wanted) {
  let text = '';
  while (!text.includes(wanted)) {
    const { value, done } = await reader.read();
    if (done) throw new Error(`The response ended without ${wanted}: ${text}`);
    text += Buffer.from(value);
  }
  return text;
}

const PAIRS = ['node', 'edge'].flatMap((adapter) => BUNDLERS.map((bundler) => [adapter, bundler]));

describe.each(PAIRS)('the %s adapter, built by %s', (adapter, bundler) => {
  let built;
  let server;
  let url;
  let gates = 0;
  beforeAll(async () => {
    built = await build(bundler, fixtureApp(adapter), settingsFor(adapter));
    server = await serve(built);
    ({ url } = server);
  });
  const takeLog = async () => (await fetch(`${url}/log`)).json();
  const newGate = (name = `g${gates++}`) => ({
    name,
    open: () => getText(`${url}/gate/${name}`),
    reached: (count = 1) => until(async () => (await getText(`${url}/waiting/${name}`)) === String(count)),
  });
  const nextLog = () => until(async () => ((log) => log.length > 0 && log)(await takeLog()));
  const countNow = async () => Number(/id="count">(\d+)/.exec(await getText(url))[1]);
  const post = async (path, form, init) =>
    fetch(url + path, {
      method: 'POST',
      body: formFields(await getText(`${url}/forms`), form),
      redirect: 'manual',
      ...init,
    });
  beforeEach(takeLog);
  afterEach(() => expect([server.isRunning(), server.output()]).toEqual([true, `${url}\n`]));

  describe('rendering', () => {
    test.each([
      ['HTML', {}, 'text/html'],
      ['Flight', FLIGHT, 'text/x-component'],
    ])('%s streams its shell first', async (_, headers, type) => {
      const gate = newGate();
      const response = await fetch(`${url}/slow?gate=${gate.name}`, { headers });
      expect([response.headers.get('content-type'), response.headers.get('vary')]).toEqual([
        `${type}; charset=utf-8`,
        'Accept',
      ]);
      const reader = response.body.getReader();
      expect(await readUntil(reader, 'waiting')).not.toContain('arrived');
      await gate.open();
      await readUntil(reader, 'arrived');
    });

    test('the document is whole, and waitForAll needs no script to show it', async () => {
      const gate = newGate();
      const pending = getText(url + withOptions(`/slow?gate=${gate.name}`, { waitForAll: true }));
      await gate.reached();
      // A whole other page goes out first, so this one's shell has had its chance.
      await getText(url);
      await gate.open();
      const html = await pending;
      expect(html).toMatch(/^<!DOCTYPE html>.*<\/script><\/body><\/html>$/s);
      expect([html.split('</body>').length, html.includes('crossorigin'), visibleText(html)]).toEqual([
        2,
        false,
        expect.stringMatching(/^\d+arrived$/),
      ]);
    });

    test('HEAD answers with the shell, and has no body', async () => {
      const response = await fetch(`${url}/slow?gate=never`, { method: 'HEAD' });
      expect([response.status, await response.text(), await takeLog()]).toEqual([200, '', []]);
    });

    test('the app never sees the _rsc key', async () => {
      expect(await getText(`${url}/p?a=%20+&_rsc=1&b`, { headers: FLIGHT })).toContain('"/p?a=%20+&b"');
      expect(await getText(`${url}/p?_rsc`, { headers: FLIGHT })).toContain('"/p"');
    });

    test.each([{}, FLIGHT])('status and cookies belong to their own request (%j)', async (headers) => {
      const statuses = [201, 202, 404, 410, 418];
      const responses = await Promise.all(
        statuses.map((who) => fetch(`${url}/who`, { headers: { ...headers, 'x-who': who } })),
      );
      expect(responses.map((response) => [response.status, response.headers.getSetCookie()])).toEqual(
        statuses.map((who) => [who, [`a=${who}`, `b=${who}`]]),
      );
      expect((await fetch(`${url}/who`, { headers: { ...headers, 'x-who': 204 } })).status).toBe(204);
    });

    test.each([
      ['/a b?é', '/a%20b?%C3%A9'],
      ['/next\r\nx-injected: 1', '/nextx-injected:%201'],
      ['/.//evil.example', '/.//evil.example'],
      ['https://other.example/x', 'https://other.example/x'],
    ])('redirects to %j', async (to, location) => {
      const response = await fetch(`${url}/moved?status=308&to=${encodeURIComponent(to)}`, {
        redirect: 'manual',
      });
      expect([
        response.status,
        response.headers.get('location'),
        response.headers.getSetCookie(),
        await takeLog(),
      ]).toEqual([308, location, ['moved=1'], []]);
    });

    test('refuses to redirect to a script', async () => {
      expect((await fetch(`${url}/moved?to=javascript:alert(1)`, { redirect: 'manual' })).status).toBe(500);
    });

    test.each([
      ['/slots', 404],
      ['/promise-child', 404],
      ['/promise-prop', 200],
    ])('HTML and Flight agree on the shell of %s', async (path, status) => {
      for (const headers of [{}, FLIGHT])
        expect((await fetch(url + path, { method: 'HEAD', headers })).status).toBe(status);
    });

    test('React.cache and cacheSignal work across awaits', async () => {
      expect(await getText(`${url}/cached`)).toContain('<h1>true</h1>');
    });

    test('a client that leaves aborts the render quietly', async () => {
      const controller = new AbortController();
      await fetch(`${url}/abandoned`, { signal: controller.signal });
      controller.abort();
      expect(await nextLog()).toEqual(['aborted true']);
    });

    test('a client that does not read pauses the output, and one that reads again gets the rest', async () => {
      const [response] = await once(request(`${url}/endless`).end(), 'response');
      response.pause();
      let blocks = 0;
      await until(async () => (blocks += (await takeLog()).length) > 150);
      // Of 30 MB, the socket has taken a few. The rest is still React's, not yet turned into scripts.
      const queued = Number(await getText(`${url}/queued`));
      expect(queued).toBeGreaterThan(0);
      expect(queued).toBeLessThan(15_000_000);
      response.resume();
      await until(() => response.socket.bytesRead > 30_000_000);
      response.destroy();
      await until(async () => (await takeLog()).includes('stopped'));
    });
  });

  describe('errors', () => {
    test.each(['call', 'form'])(
      'onError hears of a %s that fails after its client has left',
      async (kind) => {
        const gate = newGate();
        const controller = new AbortController();
        const init =
          kind === 'call'
            ? { headers: { 'rsc-action-id': idOf(built, 'slowFail') }, body: JSON.stringify([gate.name]) }
            : { body: formFields(await getText(`${url}/slow-fail?gate=${gate.name}`), 'slow-fail') };
        fetch(url, { method: 'POST', signal: controller.signal, ...init }).catch(() => {});
        await gate.reached();
        controller.abort();
        expect(await nextLog()).toMatchObject([{ error: 'HUSH unheard' }]);
      },
    );

    test('a call gets its result even if its action sets a status with no body', async () => {
      expect(await (await callAction(url, idOf(built, 'noContent'))).text()).toContain('"done"');
    });

    test.each([
      ['/error', {}, 'HUSH early'],
      ['/error', FLIGHT, 'HUSH early'],
      ['/client-error', {}, 'HUSH client'],
      ['/throw-null', {}, 'null'],
    ])('%s %j is a 500 with a digest, and onError gets the error once', async (path, headers, error) => {
      const response = await fetch(url + path, { headers });
      const [text, log] = [await response.text(), await takeLog()];
      expect([response.status, log]).toEqual([500, [{ error, digest: expect.stringMatching(/^\w{16}$/) }]]);
      expect(text).toContain(log[0].digest);
      expect(text).not.toContain('HUSH');
      expect(response.headers.get('cache-control')).toBe('no-store');
    });

    test.each([
      ['<h1>Mine</h1>', /^<h1>Mine<\/h1>(<script|$)/],
      ['element', /<body><h1>Sorry <!-- -->\w{16}<\/h1>.*<\/body><\/html>$/],
      ['broken', /Internal Server Error/],
    ])('the custom error page %s', async (errorPage, html) => {
      const response = await fetch(url + withOptions('/error', { errorPage }));
      expect([response.status, await response.text()]).toEqual([500, expect.stringMatching(html)]);
    });

    test.each([
      ['/consumed', /already read the request body/],
      [withOptions('/', { maxBodyBytes: '1mb' }), /`maxBodyBytes`.* must be a number/],
      [withOptions('/', { maxBodySize: 1 }), /no option `maxBodySize`/],
      [withOptions('/', { entry: 'nope' }), /no entry "nope"/],
    ])('%s says what is wrong', async (path, message) => {
      expect((await callAction(url + path, idOf(built, 'echo'))).status).toBe(500);
      expect(await takeLog()).toMatchObject([{ error: expect.stringMatching(message) }]);
    });

    test.each([
      ['/unserialisable', /captures a value that cannot be serialised/],
      ['/bad-bind', /Functions cannot be passed/],
      ['/cycle', /holds the function itself/],
    ])('%s names the value as the cause, and the process lives on', async (path, message) => {
      await getText(url + path);
      expect((await takeLog())[0].error).toMatch(message);
    });
  });

  describe('guards', () => {
    const increment = (path, headers) => callAction(url + path, idOf(built, 'increment'), [], headers);

    test.each([
      [{ origin: 'https://evil.example' }, {}, 403],
      [{ origin: 'null' }, {}, 403],
      [{ origin: 'null', 'sec-fetch-site': 'cross-site' }, {}, 403],
      [{ origin: 'null', 'sec-fetch-site': 'same-origin' }, {}, 200],
      [{ origin: 'http://127.0.0.1:1' }, {}, 403],
      [{ 'sec-fetch-site': 'cross-site' }, {}, 403],
      [{ origin: 'https://app.example', 'x-forwarded-host': 'app.example' }, {}, 403],
      [
        { origin: 'https://app.example', 'x-forwarded-host': 'app.example' },
        { trustForwardedHost: true },
        200,
      ],
      [
        { origin: 'http://app.example', 'x-forwarded-host': 'app.example', 'x-forwarded-proto': 'https' },
        { trustForwardedHost: true },
        403,
      ],
      [{ origin: 'https://a.app.example' }, { allowedOrigins: ['https://*.app.example'] }, 200],
      [{ origin: 'https://evilapp.example' }, { allowedOrigins: ['https://*.app.example'] }, 403],
      [{ origin: 'http://app.example' }, { allowedOrigins: ['https://app.example'] }, 403],
    ])('%j with %j gets %i', async (headers, options, status) => {
      const before = await countNow();
      expect((await increment(withOptions('/', options), headers)).status).toBe(status);
      expect(await countNow()).toBe(before + Number(status === 200));
    });

    test('a form from another origin is refused too', async () => {
      expect((await post('/', 'increment', { headers: { origin: 'https://evil.example' } })).status).toBe(
        403,
      );
    });

    test('bodies are counted as they stream, whatever they claim', async () => {
      const sending = request(url + withOptions('/', { maxBodyBytes: 1000 }), {
        method: 'POST',
        headers: { 'rsc-action-id': idOf(built, 'echo') },
      });
      sending.write('x'.repeat(1001));
      const [response] = await once(sending, 'response');
      sending.destroy();
      expect(response.statusCode).toBe(413);
      expect((await callAction(url, idOf(built, 'echo'), ['x'.repeat(16 * 1024 * 1024)])).status).toBe(413);
    });

    test.each([FormData, URLSearchParams])('too many fields get 413 (%p)', async (Fields) => {
      const send = (count) => {
        const body = new Fields();
        body.append(`$ACTION_ID_${idOf(built, 'teapot')}`, '');
        for (let index = 1; index < count; index++) body.append('f', 'v');
        return fetch(url + withOptions('/', { maxFields: 5 }), { method: 'POST', body });
      };
      expect([(await send(5)).status, (await send(6)).status]).toEqual([418, 413]);
    });

    test.each(['', '{', '{"length":1}', '"$1"', '["$@0:constructor"'])(
      'the malformed call number %# gets 400',
      async (body) => {
        expect(
          (await fetch(url, { method: 'POST', headers: { 'rsc-action-id': idOf(built, 'echo') }, body }))
            .status,
        ).toBe(400);
      },
    );

    test.each([
      ['multipart/form-data; boundary=x', 'nonsense', 400],
      ['multipart/form-data', '', 400],
      ['multipart/form-data; boundary=x, application/x-www-form-urlencoded', '$ACTION_ID_unknown=', 400],
      ['application/json', '{}', 400],
      ['application/x-www-form-urlencoded', 'a=1', 400],
      ['application/x-www-form-urlencoded', '$ACTION_REF_1=&$ACTION_1:0={', 400],
      ['application/x-www-form-urlencoded', '$ACTION_REF_1=&$ACTION_1:0={"id":1}', 400],
      ['application/x-www-form-urlencoded', '$ACTION_ID_unknown=', 404],
      [
        'application/x-www-form-urlencoded',
        '$ACTION_REF_1=&$ACTION_1:0={"id":"constructor","bound":null}',
        404,
      ],
    ])('the form %s %s gets %i', async (type, body, status) => {
      expect((await fetch(url, { method: 'POST', headers: { 'content-type': type }, body })).status).toBe(
        status,
      );
    });

    test('only registered functions are callable', async () => {
      const id = idOf(built, 'echo');
      for (const other of ['nope', '__proto__', 'constructor', `${id}#constructor`, `${id}#increment`, ''])
        expect((await callAction(url, other)).status).toBe(404);
      const body = new FormData();
      body.append('1', JSON.stringify({ id: `${id}#increment`, bound: null }));
      body.append('0', '["$h1"]');
      expect((await fetch(url, { method: 'POST', headers: { 'rsc-action-id': id }, body })).status).toBe(404);
    });

    test.each(['PUT', 'DELETE', 'OPTIONS'])('%s gets 405', async (method) => {
      const response = await fetch(url, { method });
      expect([response.status, response.headers.get('allow')]).toEqual([405, 'GET, HEAD, POST']);
    });
  });

  describe('forms without JavaScript', () => {
    test('render after the action, and can set status, cookies and a redirect', async () => {
      const before = await countNow();
      expect(await (await post('/', 'increment')).text()).toContain(`id="count">${before + 1}<`);
      expect((await post('/', 'teapot')).status).toBe(418);
      const { status, headers } = await post('/', 'login');
      expect([status, headers.get('location'), headers.getSetCookie()]).toEqual([
        303,
        '/welcome?%C3%A9',
        ['a=1', 'b=2'],
      ]);
      expect((await post('/', 'fail')).status).toBe(500);
    });

    test.each([
      [['user=grace; Path=/; HttpOnly', 'token=a=b'], 'theme=dark; user=grace; token=a=b'],
      [['user=; Max-Age=0', 'theme=x; expires=Thu, 01 Jan 1970 00:00:00 GMT'], 'null'],
      [['user=grace; Max-Age=60; Expires=Thu, 01 Jan 1970 00:00:00 GMT'], 'theme=dark; user=grace'],
      [['user=grace; Path=/sess', 'here=1; Path=/session'], 'here=1; user=ada; theme=dark'],
    ])(
      'the page after an action that sets %j sees %j, as does the one after a call',
      async (lines, expected) => {
        const headers = { cookie: 'user=ada; theme=dark' };
        const body = formFields(await getText(`${url}/session`), 'session');
        const id = [...body.keys()][0].replace('$ACTION_ID_', '');
        const data = new FormData();
        for (const line of lines) for (const form of [body, data]) form.append('set', line);
        expect(visibleText(await getText(`${url}/session`, { method: 'POST', headers, body }))).toContain(
          `[${expected}]`,
        );
        const call = {
          method: 'POST',
          headers: { ...headers, 'rsc-action-id': id },
          body: await encodeReply([data]),
        };
        expect(await getText(`${url}/session`, call)).toContain(`"[","${expected}","]"`);
      },
    );

    test('keep useActionState state and captures, also on another instance of the build', async () => {
      const second = await serve(built);
      let html = await getText(`${url}/forms?name=Grace`);
      expect(html).not.toContain('HUSH');
      for (const origin of [second.url, url])
        html = await getText(`${origin}/forms?name=Grace`, {
          method: 'POST',
          body: formFields(html, 'stateful'),
        });
      expect(html).toContain('<output>start+Grace+Grace</output>');
    });

    test('a changed, swapped or missing capture is refused, and the function does not run', async () => {
      const html = await getText(`${url}/forms`);
      const sealedIn = (fields) =>
        [...fields].map(([name, value]) => [name, /"v1\.[^"]*"/.exec(value)?.[0]]).find(([, found]) => found);
      const [name, sealed] = sealedIn(formFields(html, 'other'));
      expect(sealedIn(formFields(await getText(`${url}/forms`), 'other'))[1]).not.toBe(sealed);
      const send = async (value) => {
        const body = formFields(html, 'other');
        body.set(name, body.get(name).replace(sealed, value));
        return (await fetch(url, { method: 'POST', body })).status;
      };
      const flipped = sealed.slice(0, 30) + (sealed[30] === 'A' ? 'B' : 'A') + sealed.slice(31);
      for (const value of [
        flipped,
        sealedIn(formFields(html, 'stateful'))[1],
        sealed.replace('v1', 'v2'),
        '{"user":{"name":"Eve"}}',
        '"v1."',
        'null',
      ])
        expect(await send(value)).toBe(400);
      expect(await takeLog()).toEqual([]);
      expect([await send(sealed), await takeLog()]).toEqual([200, ['other ran Ada']]);
    });
  });

  describe('in the browser', () => {
    test('everything that Flight carries arrives through the page, under a strict CSP', async () => {
      const csp = `default-src 'self' data:; script-src 'nonce-a+b='`;
      const page = await open(url + withOptions(`/values?csp=${encodeURIComponent(csp)}`, { nonce: 'a+b=' }));
      await page.waitForFunction(() => self.exposed);
      const seen = await page.evaluate(async () => {
        const { text, long, bytes, map, date, promise, blob, stream } = self.exposed;
        return [
          text,
          long,
          [...bytes],
          String([...map.get(1)][0]),
          date.getTime(),
          await promise,
          await blob.text(),
          (await stream.getReader().read()).value,
        ];
      });
      // React's own decoder drops a BOM that starts a long text.
      expect(seen).toEqual([
        AWKWARD,
        expect.stringContaining(AWKWARD.repeat(899)),
        [0, 255, 60, 47, 128],
        '2',
        5,
        'later',
        'blob',
        'a',
      ]);
      expect(page.problems).toEqual([]);
    });

    test('actions take and return it all too', async () => {
      const page = await open(url);
      const seen = await page.evaluate(async () => {
        const { echo, collect, count } = self.actions;
        const opaque = { callback() {}, instance: new (class Private {})() };
        const back = await echo({
          ...opaque,
          map: new Map([[1, new Set([2])]]),
          date: new Date(5),
          bytes: new Int16Array([-1]),
          promise: Promise.resolve('p'),
        });
        const form = new FormData();
        form.append('f', new File(['file'], 'f.txt'));
        const stream = new ReadableStream({
          start: (controller) => (controller.enqueue('s'), controller.close()),
        });
        const counted = [];
        for await (const item of await count()) counted.push(item);
        const collected = await collect(
          stream,
          (async function* () {
            yield 'i';
          })(),
          form,
        );
        return [
          back.callback === opaque.callback,
          back.instance === opaque.instance,
          [...back.map.get(1)],
          +back.date,
          [...back.bytes],
          await back.promise,
          collected,
          counted,
        ];
      });
      expect(seen).toEqual([true, true, [2], 5, [-1], 'p', ['s', 'i', 'file'], [1, 2]]);
    });

    test('captures hold rich values and other actions, and bind works on both sides', async () => {
      const page = await open(`${url}/forms`);
      await page.click('#bound');
      await see(page, '#bound', 'in+Ada,7,true,true,p,server,client,call');
    });

    test('a thrown action rejects with a digest, and a redirecting one navigates', async () => {
      const page = await open(`${url}/forms`);
      const { message, digest } = await page.evaluate(() =>
        self.actions.fail().catch((error) => ({ message: error.message, digest: error.digest })),
      );
      expect(message).not.toContain('HUSH');
      expect(await takeLog()).toEqual([{ error: 'HUSH action', digest }]);
      await page.fill('#kept', 'typed');
      await page.click('#login button');
      await see(page, 'h1', '/welcome?%C3%A9');
      expect([await page.evaluate(() => document.cookie), await page.inputValue('#kept')]).toEqual([
        'a=1; b=2',
        'typed',
      ]);
    });

    test('an error after the shell reaches an error boundary', async () => {
      const gate = newGate();
      const page = await open(`${url}/late-error?gate=${gate.name}`);
      await gate.open();
      const [{ digest }] = await until(async () => ((log) => log.length > 0 && log)(await takeLog()));
      await see(page, '#caught', digest);
      expect(await page.content()).not.toContain('HUSH');
    });

    test.each(['a page load', 'a navigation', 'no JavaScript'])(
      'a redirect after the shell is followed, with %s',
      async (how) => {
        const gate = newGate();
        const path = `/late-redirect?gate=${gate.name}&to=${encodeURIComponent(`/welcome?'</script>`)}`;
        const page =
          how === 'a navigation'
            ? await open(url)
            : await newPage({ javaScriptEnabled: how !== 'no JavaScript' });
        if (how === 'a navigation') await page.evaluate((to) => self.flightpack.navigate(to), path);
        else await page.goto(url + path, { waitUntil: 'commit' });
        await gate.open();
        await page.waitForURL(`${url}/welcome?%27%3C/script%3E`);
      },
    );
  });
});
