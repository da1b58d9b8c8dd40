import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectAnswer, getPage } from '../lib/http.mjs';

// Twice the limit in entries/flightpack/options.ts.
const OVERSIZED = Buffer.alloc(128 * 1024, 'x');
const MULTIPART = { 'content-type': 'multipart/form-data; boundary=soak' };

const multipart = (fields) =>
  fields
    .map(([name, value]) => `--soak\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`)
    .join('') + '--soak--\r\n';

const hiddenFields = (html) =>
  [...html.matchAll(/<input type="hidden" name="([^"]+)"(?: value="([^"]*)")?/g)].map(
    ([, name, value = '']) => [name, value.replaceAll('&quot;', '"')],
  );

/** Each kind of request, by group. Each takes a serial number, and throws if the answer is wrong. */
export async function requestKinds(app, client) {
  const manifest = JSON.parse(
    readFileSync(join(app.folder, 'dist/server/react-server-manifest.json'), 'utf8'),
  );
  const like = { 'rsc-action-id': Object.keys(manifest).find((id) => manifest[id].name === 'like') };
  const form = hiddenFields((await client.send('/r0')).text);
  const flight = { accept: 'text/x-component' };

  const post = (headers, body) => client.send('/r0', { method: 'POST', headers, body });
  const refused = (status, headers, body) => async () => expectAnswer(await post(headers, body), status);
  const leaving = (options, leave) => () =>
    new Promise((resolve) => {
      leave(
        client
          .open('/slow', options)
          .on('error', () => {})
          .on('close', resolve),
      );
    });
  const onFirstBytes = (req) => req.on('response', (res) => res.once('data', () => req.destroy())).end();

  return {
    good: {
      page: (n) => getPage(client, n % app.routes),
      'streamed page': async () =>
        expectAnswer(await client.send('/slow'), 200, '<h1>Route 0</h1>', '</html>'),
      flight: async (n) =>
        expectAnswer(
          await client.send(`/r${n % app.routes}`, { headers: flight }),
          200,
          `"Route ${n % app.routes}"`,
        ),
      // `like` adds to its argument, so a string comes back as a prefix that names this very call.
      action: async (n) => expectAnswer(await post(like, `["call-${n}-"]`), 200, `"call-${n}-`, '"Route 0"'),
      form: async (n) =>
        expectAnswer(
          await post(MULTIPART, multipart([...form, ['name', `Ada ${n}`]])),
          200,
          `>Ada ${n} follows route 0<`,
        ),
    },
    aborted: {
      'before the shell': leaving({}, (req) => req.end(() => req.destroy())),
      'during the page': leaving({}, onFirstBytes),
      'during the payload': leaving({ headers: flight }, onFirstBytes),
      'during the upload': leaving({ method: 'POST', headers: { ...like, 'content-length': 1000 } }, (req) =>
        req.write('["cut', () => req.destroy()),
      ),
    },
    malformed: {
      'broken arguments': refused(400, like, '[1,'),
      'broken form': refused(400, MULTIPART, '--soak\r\nno headers'),
      'unknown action': async (n) =>
        expectAnswer(await post({ 'rsc-action-id': `missing-${n}#like` }, '[]'), 404),
    },
    oversized: {
      'with a length': refused(413, like, OVERSIZED),
      chunked: refused(413, { ...like, 'transfer-encoding': 'chunked' }, OVERSIZED),
    },
  };
}
