import { createCipheriv, hkdfSync } from 'node:crypto';
import { build, BUNDLERS } from '../support/bundle.mjs';
import { createApp, useFixtures } from '../support/project.mjs';
import { callAction, formFields, getText, idOf, serve } from '../support/serve.mjs';

useFixtures();

const [OLD, NEW] = ['o', 'n'].map((letter) => letter.repeat(32));
const FILES = {
  'src/App.jsx': `export default function App({ path }) {
    async function save() { 'use server'; return 'saved ' + path; }
    return <form id="form" action={save} />;
  }`,
};
const statusOf = async (from, to) =>
  (await fetch(to.url, { method: 'POST', body: formFields(await getText(from.url), 'form') })).status;

describe.each(BUNDLERS)('%s', (bundler) => {
  test('each build has a key of its own, which FLIGHTPACK_SECRET replaces and rotates at run time', async () => {
    const [first, second] = [await build(bundler, createApp(FILES)), await build(bundler, createApp(FILES))];
    const [key] = /(?<=secrets\\":\[\\")[\w-]{43}/.exec(first.serverText);
    expect(first.clientText).not.toContain(key);
    expect(await statusOf(await serve(first), await serve(second))).toBe(400);
    const withSecret = (built, FLIGHTPACK_SECRET) => serve(built, { env: { FLIGHTPACK_SECRET } });
    const [old, rotated] = [await withSecret(first, OLD), await withSecret(second, `${NEW}, ${OLD}`)];
    expect([await statusOf(old, rotated), await statusOf(rotated, old)]).toEqual([200, 400]);
  });

  test('a value in format 1, made from its description, opens with the secret option', async () => {
    const built = await build(bundler, createApp(FILES), { rsc: { secret: [NEW, OLD] } });
    const id = idOf(built, 'App/save');
    const seal = (flight) => {
      const iv = Buffer.alloc(12, 7);
      const cipher = createCipheriv(
        'aes-256-gcm',
        Buffer.from(hkdfSync('sha256', OLD, '', 'flightpack captures v1', 32)),
        iv,
      ).setAAD(Buffer.from(`v1.${id}`));
      return `v1.${Buffer.concat([iv, cipher.update(flight), cipher.final(), cipher.getAuthTag()]).toString('base64')}`;
    };
    const { url } = await serve(built);
    expect(
      await (
        await callAction(url, id, [seal('0:{"value":{"captures":{"path":"/stored"},"paths":[["path"]]}}\n')])
      ).text(),
    ).toContain('saved /stored');
    // As flightpack 0.1 wrote it.
    const stored =
      'v1.l2tegt9qb7xd4l1xLuIjSojziFp4mbgIYJcohlNeCXwexzzxa8f1hrhXUCU+p4XpkCM2hSZ6/i/04IuhahMYlZIJ4hgI4nFjuaMtCCcTYknaae3jVZxFmkkWjvcl';
    expect(await (await callAction(url, id, [stored])).text()).toContain('saved /from-0.1');
    // From a version of the function that captured less.
    expect(
      (
        await callAction(url, id, [
          seal('0:{"value":{"captures":{"path":{"length":1}},"paths":[["path","length"]]}}\n'),
        ])
      ).status,
    ).toBe(400);
  });

  test("the user's own encrypt and decrypt take over", async () => {
    const vault = `const stored = new Map();
      export const encrypt = async (bytes, id) => (stored.set('ticket-' + stored.size + id, bytes), 'ticket-' + (stored.size - 1));
      export const decrypt = async (text, id) => stored.get(text + id) ?? Promise.reject(new Error('unknown'));`;
    const built = await build(bundler, createApp({ ...FILES, 'src/vault.js': vault }), {
      rsc: { encryptionModule: './src/vault.js' },
    });
    const { url } = await serve(built);
    expect(await getText(`${url}/a`)).toContain('ticket-0');
    expect(await (await callAction(url, idOf(built, 'App/save'), ['ticket-0'])).text()).toContain('saved /a');
    expect((await callAction(url, idOf(built, 'App/save'), ['ticket-99'])).status).toBe(400);
  });
});
