import { join } from 'node:path';
import { pluginFlightpack } from 'flightpack/rsbuild';
import { filesInDoc } from '../support/doc-files.mjs';
import { startCli } from '../support/cli.mjs';
import { REPOSITORY, scratchFolder, useFixtures } from '../support/project.mjs';
import { freePort, getText, run, start, until } from '../support/serve.mjs';
import { editTypicalApp, TYPICAL_APP, useTypicalApp } from '../support/typical-app.mjs';

useFixtures();

const RSBUILD = join(REPOSITORY, 'node_modules/.bin/rsbuild');
const APP = {
  ...TYPICAL_APP,
  'rsbuild.config.mjs': filesInDoc('docs/config.md')['rsbuild.config.mjs'],
  // Rsbuild has no named exports for these unless it is asked to.
  'src/Counter.jsx': TYPICAL_APP['src/Counter.jsx']
    .replace('{ counter }', 'classes')
    .replace('{counter}', '{classes.counter}'),
};

async function startRsbuild(cwd, command) {
  const server = await start(RSBUILD, [command, '--port', await freePort()], { cwd });
  // It prints its URL before it listens.
  await until(() => getText(server.url).catch(() => false));
  return server;
}

async function expectServerHidden(url) {
  for (const path of [
    '/main.cjs',
    '/server/main.cjs',
    '/flightpack-manifests.cjs',
    '/server/flightpack-manifests.cjs',
  ])
    expect(await getText(url + path)).toMatch(/^<!DOCTYPE html>/);
}

test('rsbuild build makes what flightpack start and rsbuild preview serve', async () => {
  const cwd = scratchFolder(APP);
  const built = await run(RSBUILD, ['build'], { cwd });
  expect(built).toEqual({ code: 0, output: expect.not.stringMatching(/warn/i) });
  const servers = [await startCli(cwd, ['start']), await startRsbuild(cwd, 'preview')];
  for (const { url } of servers) {
    await useTypicalApp(`${url}/chart`);
    await expectServerHidden(url);
  }
});

test('rsbuild dev updates both kinds of component in place', async () => {
  const cwd = scratchFolder(APP);
  const { url } = await startRsbuild(cwd, 'dev');
  expect(await editTypicalApp(url, cwd)).toEqual([]);
  await expectServerHidden(url);
});

test("takes the app's own environments, and builds neither alone", async () => {
  const cwd = scratchFolder({
    ...APP,
    'src/main.js': `import { hydrate } from 'flightpack/browser'; hydrate();`,
    'rsbuild.config.mjs': APP['rsbuild.config.mjs'].replace(
      'plugins:',
      `environments: { web: { source: { entry: { index: './src/main.js' } } }, node: { output: { target: 'node' } } }, plugins:`,
    ),
  });
  expect(await run(RSBUILD, ['build', '--environment', 'web'], { cwd })).toEqual({
    code: 1,
    output: expect.stringContaining('"node" and "web" have to be built together'),
  });
  expect(await run(RSBUILD, ['build'], { cwd })).toMatchObject({ code: 0 });
  const page = await useTypicalApp((await startRsbuild(cwd, 'preview')).url);
  expect(page.requests).toContainEqual(expect.stringMatching(/\/index\.\w+\.js$/));
  expect(() => pluginFlightpack({ entry: 'x' })).toThrow(/no option `entry`/);
});
