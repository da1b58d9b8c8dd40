import { open, see } from '../support/browser.mjs';
import { build, BUNDLERS } from '../support/bundle.mjs';
import { REACT_CHUNK } from '../support/minified-react.mjs';
import { createApp, lazyPages, useFixtures } from '../support/project.mjs';
import { callAction, getText, idOf, serve, visibleText } from '../support/serve.mjs';

useFixtures();

const range = (count) => Array.from({ length: count }, (_, index) => index);
const component = (name, head = '', text = `'CODE_${name}.'`) =>
  `'use client'; ${head} export function ${name}() { return <b>{${text}}</b>; }`;
const page = (names, from) =>
  `import { ${names} } from '${from}'; export default () => <main>${names.map((name) => `<${name} />`).join('')}</main>;`;
const scriptsIn = (html) =>
  Array.from(html.matchAll(/<script src="\/([^"]+)"/g), ([, file]) => file).filter(
    (file) => !file.startsWith(REACT_CHUNK),
  );
const codeIn = (built, files) =>
  files.flatMap((file) => built.client[file].match(/(?<=CODE_)\w+(?=\.)/g) ?? []).sort();

describe.each(BUNDLERS)('%s', (bundler) => {
  const NAMES = ['A', 'B', 'C', 'D', 'E', 'F', 'Unused'];
  const named = NAMES.map((name) => `export { ${name} } from './${name}';`).join('');
  const starred = NAMES.map((name) => `export * from './${name}';`).join('');

  test.each([
    ['a plain barrel', named, {}],
    ['an export * barrel', starred, {}],
    ['a barrel with sideEffects: false', named, { sideEffects: false }],
    ['a barrel with side effects', `${named} globalThis.loaded = true;`, {}],
    ['a "use client" barrel', `'use client'; ${named}`, {}],
    ['a "use client" export * barrel', `'use client'; ${starred}`, { sideEffects: false }],
  ])('a route gets only its own client code through %s', async (_, barrel, manifest) => {
    const used = NAMES.slice(0, -1);
    const root = createApp({
      'package.json': JSON.stringify(manifest),
      'src/App.jsx': lazyPages(used),
      'src/ui/index.js': barrel,
      ...Object.fromEntries(NAMES.map((name) => [`src/ui/${name}.jsx`, component(name)])),
      ...Object.fromEntries(used.map((name) => [`src/pages/${name}.jsx`, page([name], '../ui')])),
    });
    const built = await build(bundler, root);
    const { url } = await serve(built);
    for (const name of used)
      expect(codeIn(built, scriptsIn(await getText(`${url}/${name}`)))).toEqual([name]);
    expect(built.clientText).not.toContain('CODE_Unused');
    const tab = await open(`${url}/A`);
    await tab.click('#to-B');
    await see(tab, 'main', 'CODE_B.');
    expect(tab.problems).toEqual([]);
  });

  test('a "use client" barrel whose package claims side effects runs whole', async () => {
    const root = createApp({
      'src/App.jsx': page(['C'], 'kit'),
      'node_modules/kit/package.json': '{ "name": "kit", "sideEffects": true }',
      'node_modules/kit/index.js': `'use client'; export * from './theme.js'; export * from './C.js';`,
      'node_modules/kit/theme.js': `globalThis.theme = 'dark'; export const other = 1;`,
      'node_modules/kit/C.js': `export const C = () => String(globalThis.theme);`,
    });
    const tab = await open((await serve(await build(bundler, root))).url);
    expect([await tab.textContent('main'), await tab.evaluate(() => self.theme), tab.problems]).toEqual([
      'dark',
      'dark',
      [],
    ]);
  });

  test.each([
    { exports: { browser: './browser.js', default: './node.js' } },
    { main: 'node.js', browser: 'browser.js' },
    { exports: { node: './node-barrel.js', default: './browser-barrel.js' } },
  ])('a "use client" package with %j gives the browser its own file, once', async (manifest) => {
    const code = (
      name,
    ) => `'use client'; import { createContext, createElement, use } from 'react'; const Context = createContext('CODE_${name}.');
        export const Provider = ({ children }) => createElement(Context, { value: 'provided' }, children); export const useValue = () => use(Context);`;
    const root = createApp({
      'src/App.jsx': `import { Provider } from 'dual'; import { C } from './C'; export default () => <Provider><C /></Provider>;`,
      'src/C.jsx': component('C', `import { useValue } from 'dual';`, 'useValue()'),
      'node_modules/dual/package.json': JSON.stringify({ name: 'dual', ...manifest }),
      'node_modules/dual/node-barrel.js': `'use client'; export * from './node.js';`,
      'node_modules/dual/browser-barrel.js': `'use client'; export { Provider, useValue } from './browser.js';`,
      'node_modules/dual/node.js': code('node'),
      'node_modules/dual/browser.js': code('browser'),
    });
    const built = await build(bundler, root);
    expect(codeIn(built, Object.keys(built.client))).toEqual(['browser']);
    const tab = await open((await serve(built)).url);
    expect([await tab.textContent('b'), tab.problems]).toEqual(['provided', []]);
  });

  test('a barrel in a folder with a decomposed name builds, and so does an image in one with a #', async () => {
    const root = createApp({
      'src/App.jsx': `import { C } from './e\u0301'; import logo from './c#/logo.png'; export default () => <><C /><img src={logo} /></>;`,
      'src/e\u0301/index.js': `'use client'; export * from './C'; export * from './more';`,
      'src/e\u0301/C.jsx': component('C'),
      'src/e\u0301/more.js': `export * from './D'; export const other = 1;`,
      'src/e\u0301/D.jsx': component('D'),
      'src/c#/logo.png': 'LOGO',
    });
    const both = (config) => config.module.rules.push({ test: /\.png$/, type: 'asset/resource' });
    const { url } = await serve(await build(bundler, root, { both }));
    const html = await getText(url);
    expect([visibleText(html), await getText(url + /<img src="(\/[^"]+)"/.exec(html)[1])]).toEqual([
      'CODE_C.',
      'LOGO',
    ]);
  });

  test('what an SSR module imports can read its files through new URL()', async () => {
    const root = createApp({
      'src/App.jsx': `export { text as default } from './ssr';`,
      'src/ssr.js': `export { text } from './template';`,
      'src/template.js': `import { readFileSync } from 'node:fs'; export const text = () => readFileSync(new URL('./text.svg', import.meta.url), 'utf8');`,
      'src/text.svg': 'PRIVATE',
    });
    const built = await build(bundler, root, { rsc: { ssrModules: ['src/ssr.js'] } });
    expect(visibleText(await getText((await serve(built)).url))).toBe('PRIVATE');
    expect(built.clientText).not.toContain('PRIVATE');
  });

  test('a module that several routes share is found through the same one in every build', async () => {
    const routes = range(8);
    const root = createApp({
      'src/App.jsx': lazyPages(routes.toReversed()),
      'src/C.jsx': component('C'),
      ...Object.fromEntries(routes.map((route) => [`src/pages/${route}.jsx`, page(['C'], '../C')])),
    });
    const server = (config) => Object.assign(config.optimization, { chunkIds: 'named', splitChunks: false });
    expect(JSON.stringify((await build(bundler, root, { server })).ssrManifest).match(/pages_\d/g)).toEqual([
      'pages_0',
      'pages_0',
    ]);
  });

  test('shared code is emitted once, unused exports not at all, and every script is announced in the head', async () => {
    const root = createApp({
      'src/App.jsx': lazyPages(['a', 'b']),
      'src/util.js': `export const util = () => 'CODE_util.' + Math.round(0.1);`,
      'src/Both.jsx': `${component('Both')} export const Spare = () => 'CODE_Spare.';`,
      'src/A.jsx': `${component('A', `import { util } from './util';`, 'util()')}`,
      'src/B.jsx': `${component('B', `import { util } from './util';`, 'util()')}`,
      'src/pages/a.jsx': `import { A } from '../A'; import { Both } from '../Both'; export default () => <><A /><Both /></>;`,
      'src/pages/b.jsx': `import { B } from '../B'; import { Both } from '../Both'; export default () => <><B /><Both /></>;`,
    });
    const built = await build(bundler, root, { whole: true });
    expect(codeIn(built, Object.keys(built.client))).toEqual(['Both', 'util']);
    const { url } = await serve(built);
    const [head] = (await getText(`${url}/a`)).split('</head>');
    const scripts = (await open(`${url}/a`)).requests.filter((path) => path.endsWith('.js'));
    expect(scripts).toHaveLength(4);
    for (const script of scripts) expect(head).toContain(`"${script}"`);
  });

  test('routes that mix 50 shared components need few requests, and a heavy one stays apart', async () => {
    const mix = (route) =>
      range(50)
        .filter((index) => (index * 7 + 3) % (route + 2) !== 0 && (index >> (route % 6)) % 2)
        .map((index) => `C${index}`);
    const root = createApp({
      'src/App.jsx': lazyPages(range(12)),
      'src/ui/index.js': [...range(50).map((index) => `C${index}`), 'Heavy']
        .map((name) => `export * from './${name}';`)
        .join(''),
      'src/ui/Heavy.jsx': component('Heavy', `import { data } from './data';`, `'CODE_Heavy.' + data.length`),
      'src/ui/data.js': `export const data = '${'x'.repeat(50_000)}'.split('');`,
      ...Object.fromEntries(range(50).map((index) => [`src/ui/C${index}.jsx`, component(`C${index}`)])),
      ...Object.fromEntries(
        range(12).map((route) => [
          `src/pages/${route}.jsx`,
          page([...mix(route), ...(route < 2 ? ['Heavy'] : [])], '../ui'),
        ]),
      ),
    });
    const built = await build(bundler, root);
    const { url } = await serve(built);
    for (const route of range(12)) {
      const scripts = scriptsIn(await getText(`${url}/${route}`));
      expect(scripts.length).toBeLessThanOrEqual(4);
      expect(codeIn(built, scripts)).toEqual(expect.arrayContaining(mix(route)));
      expect(codeIn(built, scripts).includes('Heavy')).toBe(route < 2);
    }
    const all = codeIn(built, Object.keys(built.client));
    expect(all).toEqual([...new Set(all)]);
  });

  test.each(['native', 'extract'])(
    'the entry does not grow with the routes (%s CSS), and its own lazy chunks still load',
    async (css) => {
      const buildWith = (count) => {
        const routes = range(count).flatMap((index) => [
          [`src/pages/${index}.jsx`, page([`C${index}`], `../C${index}`)],
          [`src/C${index}.jsx`, component(`C${index}`, `import './${index}.css';`)],
          [`src/${index}.css`, `.c${index} { color: red }`],
        ]);
        const root = createApp({
          'src/App.jsx': lazyPages(range(count)),
          'src/client.js': `import { hydrate } from 'flightpack/browser'; import('./late').then(() => hydrate());`,
          'src/late.js': `import './late.css'; self.late = true;`,
          'src/late.css': 'main { color: rgb(1, 2, 3) }',
          ...Object.fromEntries(routes),
        });
        return build(bundler, root, {
          css,
          client: (config) => (config.output.chunkFilename = '[name].[contenthash].js'),
        });
      };
      const [few, many] = [await buildWith(5), await buildWith(80)];
      // Ids get a digit longer.
      expect(many.client['main.js'].length - few.client['main.js'].length).toBeLessThan(120);
      const tab = await open(`${(await serve(many)).url}/7`);
      await tab.click('#to-8');
      await see(tab, 'main', 'CODE_C8.');
      expect(await tab.$eval('main', (main) => getComputedStyle(main).color)).toBe('rgb(1, 2, 3)');
      expect(tab.problems).toEqual([]);
    },
  );

  test('only actions that something refers to are in the manifest', async () => {
    const root = createApp({
      'src/App.jsx': `import { byServer, alias } from './actions'; import { Form } from './Form'; import { usedInline } from './inline';
        export default () => <><form action={byServer} /><form id="alias" action={alias} /><form action={usedInline} /><Form /></>;`,
      'src/Form.jsx': `'use client'; import { byClient } from './actions'; export const Form = () => <form action={byClient} />;`,
      'src/inline.js': `export async function usedInline() { 'use server'; } export async function unusedInline() { 'use server'; }`,
      'src/actions.jsx': `'use server';
        export async function byServer() { await onlyCalled(); return <form action={byAction} />; }
        export async function byClient() {}
        export async function byAction() {}
        export async function onlyCalled() {}
        export async function unused() {}
        const both = async () => 'aliased';
        export { both as aaUnusedName, both as alias };`,
    });
    const built = await build(bundler, root);
    expect(
      Object.values(built.serverManifest)
        .map(({ name }) => name)
        .sort(),
    ).toEqual(['alias', 'byAction', 'byClient', 'byServer', 'usedInline']);
    const { url } = await serve(built);
    expect(await getText(url)).toContain(`$ACTION_ID_${idOf(built, 'alias')}`);
    expect(await (await callAction(url, idOf(built, 'byServer'))).text()).toContain(idOf(built, 'byAction'));
  });

  test.each([`export { a, b, c } from './inner';`, `export * from './inner';`])(
    'a "use server" barrel exposes only what is used through it: %s',
    async (barrel) => {
      const root = createApp({
        'src/App.jsx': `import { a } from './barrel'; import { Form } from './Form'; export default () => <><form action={a} /><Form /></>;`,
        'src/Form.jsx': `'use client'; import { b } from './barrel'; export const Form = () => <form action={b} />;`,
        'src/barrel.js': `'use server'; ${barrel}`,
        'src/inner.js': `'use server'; export const [a, b, c] = ['a', 'b', 'c'].map((name) => async () => 'ran ' + name);`,
      });
      const built = await build(bundler, root);
      expect(
        Object.values(built.serverManifest)
          .map(({ name }) => name)
          .sort(),
      ).toEqual(['a', 'b']);
      const { url } = await serve(built);
      const ids = Array.from((await getText(url)).matchAll(/\$ACTION_ID_(\w+)/g), ([, id]) => id);
      expect(
        await Promise.all(ids.map(async (id) => /ran \w/.exec(await (await callAction(url, id)).text())[0])),
      ).toEqual(['ran a', 'ran b']);
    },
  );

  test('images and fonts of server components are public, and other files are not', async () => {
    const root = createApp({
      'src/App.jsx': `import logo from './logo.png'; import font from './a font.woff2'; import { Picture } from './Picture'; import { readFileSync } from 'node:fs';
        const privateFile = new URL('./private.png', import.meta.url);
        export default () => <><img src={logo} /><a href={font} /><Picture /><p>{readFileSync(privateFile, 'utf8').length}</p></>;`,
      'src/Picture.jsx': `'use client'; import url from './picture.png'; export const Picture = () => <><img src={url} /><img src={new URL('./linked.png', import.meta.url).href} /></>;`,
      'src/linked.png': 'LINKED',
      'src/logo.png': 'LOGO',
      'src/a font.woff2': 'FONT',
      'src/picture.png': 'PICTURE',
      'src/private.png': 'PRIVATE',
    });
    const built = await build(bundler, root, {
      both: (config) => config.module.rules.push({ test: /\.(png|woff2)$/, type: 'asset/resource' }),
      client: (config) =>
        Object.assign(config.output, {
          publicPath: '/static/',
          assetModuleFilename: 'media/[name].[contenthash][ext]',
        }),
    });
    const { url } = await serve(built, { publicPath: '/static' });
    const html = await getText(url);
    const urls = Array.from(html.matchAll(/<(?:img src|a href)="([^"]+)"/g), ([, path]) => path);
    expect(await Promise.all(urls.map((path) => getText(url + path)))).toEqual([
      'LOGO',
      'FONT',
      'PICTURE',
      'LINKED',
    ]);
    expect(visibleText(html)).toBe('7');
    expect(built.clientText).not.toContain('PRIVATE');
  });
});
