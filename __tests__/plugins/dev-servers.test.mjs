// The bundlers' own dev servers, started by their own commands.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { BUNDLERS, swcLoader } from '../support/bundle.mjs';
import { createApp, useFixtures } from '../support/project.mjs';
import { freePort, getText, start, until } from '../support/serve.mjs';

useFixtures();

const require = createRequire(import.meta.url);
const SECRET = 'HUSH'.repeat(8);
const COMMANDS = { webpack: ['webpack-cli', 'serve'], rspack: ['@rspack/cli', 'dev'] };

async function startDevServer(bundler, blocks, ready) {
  const root = createApp({
    'src/App.jsx': `import { Lazy } from './Lazy'; export default ({ path }) => <form action={async () => { 'use server'; return path + '${SECRET}'; }}><Lazy /></form>;`,
    'src/Lazy.jsx': `'use client'; export const Lazy = () => 'CLIENT_CODE';`,
    'config.cjs': `const blocks = ${JSON.stringify(blocks)};
      const side = (name) => ({
        mode: 'development', entry: './src/' + name, output: { filename: name + '.js', chunkFilename: '[name].js', publicPath: '/' },
        resolve: { extensions: ['.jsx', '...'] }, module: { rules: [{ test: /\\.jsx$/, use: ${JSON.stringify(swcLoader(bundler))} }] },
        ...(blocks[name] && { devServer: blocks[name] }),
      });
      module.exports = require('flightpack').withRsc({ server: side('server'), client: side('client') }, { secret: '${SECRET}' });`,
  });
  const [name, command] = COMMANDS[bundler];
  const manifest = require.resolve(`${name}/package.json`);
  const cli = join(dirname(manifest), Object.values(require(manifest).bin)[0]);
  const port = await freePort();
  const args = [cli, command, '--config', 'config.cjs', '--host', '127.0.0.1', '--port', port];
  return { ...(await start(process.execPath, args, { cwd: root, ready })), url: `http://127.0.0.1:${port}` };
}

describe.each(BUNDLERS)('%s', (bundler) => {
  const block = { headers: { 'x-block': 'used' } };

  test.each([
    ['the server config', { server: block }, 'used'],
    ['both configs', { server: { hot: false }, client: block }, 'used'],
    ['neither config', {}, null],
  ])('with a devServer block in %s, only the client is served', async (_, blocks, header) => {
    const { url } = await startDevServer(bundler, blocks, /compiled/);
    const entry = await until(() => fetch(`${url}/client.js`).catch(() => {}));
    expect([entry.status, entry.headers.get('x-block')]).toEqual([200, header]);
    const chunks = Object.values(JSON.parse(await getText(`${url}/react-client-manifest.json`))).map(
      ({ chunks }) => chunks[1],
    );
    expect((await Promise.all(chunks.map((file) => getText(`${url}/${file}`)))).join()).toContain(
      'CLIENT_CODE',
    );
    for (const file of [
      'server.js',
      'server.js.map',
      'flightpack-manifests.cjs',
      'react-server-manifest.json',
    ])
      expect([file, (await fetch(`${url}/${file}`)).status]).toEqual([file, 404]);
  });

  test("it refuses to start if a static folder holds the server's output", async () => {
    const server = await startDevServer(bundler, { client: { static: 'dist' } }, /flightpack: .*/);
    expect(server.output()).toMatch(/`devServer.static` serves dist, which would give away.*Point it at/);
    await until(() => !server.isRunning());
  });
});
