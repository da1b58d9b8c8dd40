// Server code is never in public output, or else the build fails.
import fc from 'fast-check';
import { open, see } from '../support/browser.mjs';
import { build, bundlerNamed, BUNDLERS, tryBuild } from '../support/bundle.mjs';
import { compileFor } from '../support/execute.mjs';
import { createApp, useFixtures } from '../support/project.mjs';
import { serve } from '../support/serve.mjs';

useFixtures();

const MARKER = 'MARKER_7c1e';
const body = (name = 'save') =>
  `export async function ${name}() { globalThis.secret = '${MARKER}'; return 'ran ${name}'; }`;

const button = (requests) => `'use client'; import { useState } from 'react';
  ${requests.map((request, index) => `import * as m${index} from ${JSON.stringify(request)};`).join('\n')}
  export function Button() {
    const [text, setText] = useState('idle');
    const all = [${requests.map((_, index) => `m${index}`)}];
    return <button onClick={async () => setText((await Promise.all(all.map((module) => module.save()))).join())}>{text}</button>;
  }`;

const appImporting = (requests, files) =>
  createApp({
    'src/App.jsx': `import { Button } from './Button'; export default () => <Button />;`,
    'src/Button.jsx': button(requests),
    ...files,
  });

const ENCODINGS = {
  utf8: (text) => text,
  bom: (text) => `\uFEFF${text}`,
  crlf: (text) => text.replaceAll('\n', '\r\n'),
  utf16le: (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'utf16 with no mark': (text) => Buffer.from(text, 'utf16le'),
};

const LEADS = [
  '',
  '// A comment.\n',
  '/* One. */ /* Two. */\n\n',
  `'use strict';\n`,
  '#!/usr/bin/env node\n',
];
const SLIPS = [
  '4',
  '0',
  '.',
  ',',
  '!',
  '-',
  '_',
  ' ',
  'x',
  'é',
  '\u0435',
  '\u200b',
  '\u00ad',
  '\u00a0',
  '\u2060',
  '\uff53',
];

/** A server directive with one slip of the hand, the clipboard or the keyboard layout. */
const nearMiss = fc
  .record({
    text: fc.constantFrom('use server', 'use cache'),
    at: fc.nat(10),
    slip: fc.constantFrom(...SLIPS),
    how: fc.constantFrom('insert', 'replace', 'remove', 'capital', 'escape'),
  })
  .map(({ text, at, slip, how }) => {
    const [before, letter, after] = [text.slice(0, at), text.slice(at, at + 1), text.slice(at + 1)];
    const escaped = letter && `\\x${letter.charCodeAt(0).toString(16)}`;
    const middle = {
      insert: slip + letter,
      replace: slip,
      remove: '',
      capital: letter.toUpperCase(),
      escape: escaped,
    };
    return before + middle[how] + after;
  });

const prologue = (spelling) =>
  fc
    .tuple(
      fc.constantFrom(...LEADS),
      fc.constantFrom(`'`, `"`),
      spelling,
      fc.constantFrom(';', '\n', ';\n', ' // Why.\n'),
    )
    .map(([lead, mark, text, end]) => lead + mark + text + mark + end);

test('no spelling of a server directive lets the transform pass the code on', () => {
  const property = fc.property(prologue(nearMiss), fc.constantFrom('client', 'ssr'), (head, environment) => {
    let output;
    try {
      output = compileFor(environment, head + body());
    } catch (error) {
      return /^src\/file\.js:\d+:\d+: /.test(error.message);
    }
    return !JSON.stringify(output).includes(MARKER);
  });
  expect(fc.check(property, { seed: 20261221, numRuns: 3000 }).counterexample).toBeNull();
});

test.each([
  'use strict',
  'use no memo',
  'use observer',
  'use workflow',
  'use server-entry',
  'user service',
  'use asm',
])('"%s" is no near miss', (text) =>
  expect(compileFor('client', `'${text}';\n${body()}`).code).toContain(MARKER),
);

test.each([
  'use server actions',
  'use server-only',
  'use s3rv3r',
  'use cahce; ttl=5',
  'use\u200b ser\u200bver',
])('%j is one, and the error shows what cannot be seen', (text) =>
  expect(() => compileFor('client', `'${text}';\n${body()}`)).toThrow(/^[^\n]*: "[ -~]+" is not a directive/),
);

const serverModule = (spelling) =>
  fc.record({
    head: prologue(spelling),
    extension: fc.constantFrom('.js', '.mjs', '.jsx', '.ts', '.es6', '.server', '.JS', ''),
    encoding: fc.constantFrom('utf8', 'utf8', ...Object.keys(ENCODINGS)),
    exports: fc.constantFrom('plain', 'wrapped', 'star'),
    through: fc.constantFrom('direct', 'barrel', 'query', 'lazy'),
  });

/** Inline client components, each with server code as close to it as can be. */
const INLINE_FORMS = {
  beside: `const key = '${MARKER}', shown = 'INLINE_SHOWN';
    function Inner() { 'use client'; return <i>{shown}</i>; } export const Inline = () => (globalThis.key = key, <Inner />);`,
  nested: `export function Inline() { globalThis.key = '${MARKER}'; /* ${MARKER} */
    const Inner = () => { 'use client'; return <i>INLINE_SHOWN</i>; }; return <Inner />; }`,
  'around a server function': `import { guard } from './inline-private.js';
    export function Inline() { 'use client';
      return <i onClick={async () => { 'use server'; guard('${MARKER}'); }}>INLINE_SHOWN</i>; }`,
  'inside a server function': `export async function Inline() { 'use server'; globalThis.key = '${MARKER}';
    function Inner() { 'use client'; return <i>INLINE_SHOWN</i>; } return <Inner />; }`,
};

const inlineFiles = ({ head, form, encoding }) => ({
  'src/App.jsx': `import { Button } from './Button'; import { Inline } from './Inline'; export default () => <><Button /><Inline /></>;`,
  'src/Inline.jsx': ENCODINGS[encoding](
    `${head}\nimport './inline-private.js'; // ${MARKER}\n${INLINE_FORMS[form]}`,
  ),
  'src/inline-private.js': `export const guard = (globalThis.guard = (text) => text + '${MARKER}');`,
});

const project = fc.record({
  sound: fc.array(serverModule(fc.constant('use server')), { minLength: 1, maxLength: 4 }),
  odd: fc.option(serverModule(fc.oneof(nearMiss, fc.constant('use cache'))), { freq: 2 }),
  inline: fc.record({
    head: prologue(fc.constant('use strict')),
    form: fc.constantFrom(...Object.keys(INLINE_FORMS)),
    encoding: fc.constantFrom('utf8', 'bom', 'crlf'),
  }),
  devtool: fc.constantFrom(
    false,
    'source-map',
    'inline-source-map',
    'eval-source-map',
    'cheap-source-map',
    'hidden-source-map',
  ),
  mode: fc.constantFrom('production', 'development'),
});

function filesOf({ head, extension, encoding, exports, through }, index) {
  const name = `./actions${index}${extension}`;
  const code = {
    plain: body(),
    wrapped: `import { guard } from './private${index}.js'; export const save = guard(async () => '${MARKER}');`,
    star: `export * from './private${index}.js';`,
  }[exports];
  // A transpiler takes no UTF-16, so those files keep to names that pass none.
  const encode =
    /^\.(jsx|ts)$/.test(extension) && encoding.startsWith('utf16') ? ENCODINGS.bom : ENCODINGS[encoding];
  const files = {
    [`src/${name}`]: encode(head + code),
    [`src/private${index}.js`]:
      exports === 'star' ? body() : `export const guard = (fn) => (globalThis.key = '${MARKER}', fn);`,
    [`src/barrel${index}.js`]: `export * from '${name}';`,
    [`src/lazy${index}.js`]: `export const save = async () => (await import('${name}')).save();`,
  };
  const request = {
    direct: name,
    query: `${name}?x=1`,
    barrel: `./barrel${index}.js`,
    lazy: `./lazy${index}.js`,
  }[through];
  return { files, request };
}

/** With inline source maps decoded. */
const publicText = ({ clientText }) =>
  clientText.replace(/base64,([\w+/=]+)/g, (_, data) => Buffer.from(data, 'base64').toString());

describe.each(BUNDLERS)('%s', (bundler) => {
  test('over generated projects, a marker in server code is never public', async () => {
    for (const sample of fc.sample(project, { seed: 20261221, numRuns: 12 })) {
      const modules = [...sample.sound, ...(sample.odd ? [sample.odd] : [])].map(filesOf);
      const root = appImporting(
        modules.map(({ request }) => request),
        Object.assign(inlineFiles(sample.inline), ...modules.map(({ files }) => files)),
      );
      // Unminified output holds more of the source, and comments too.
      const both = (config) => (config.devtool = sample.devtool);
      const built = await tryBuild(bundler, root, { mode: sample.mode, minimize: false, both });
      const outcome = {
        sample,
        leaks: publicText(built).includes(MARKER),
        errors: sample.odd ? [] : built.errors,
      };
      expect(outcome).toEqual({ sample, leaks: false, errors: [] });
      expect(built.errors.length > 0 || built.clientText.includes('INLINE_SHOWN')).toBe(true);
      expect(built.errors.length > 0 || built.serverText.includes(MARKER)).toBe(true);
    }
  });

  test('directives work in any file that is JavaScript, however it is named, saved or made', async () => {
    const isWebpack = bundler === 'webpack';
    const virtual = isWebpack ? 'virtual:actions' : './virtual';
    const label = `'use client'; import { useState } from 'react'; export const Label = () => useState('label')[0];`;
    const modules = { actions: `'use server'; ${body()}`, label };
    const { experiments } = bundlerNamed(bundler);
    const both = (config) =>
      config.plugins.push(
        isWebpack
          ? new experiments.schemes.VirtualUrlPlugin(modules)
          : new experiments.VirtualModulesPlugin({ 'src/virtual': modules.actions, 'src/label': label }),
      );
    const root = appImporting(
      ['./none', './odd.es6', './wide.js', virtual, './made.js!=!./make.cjs!./recipe.txt'],
      {
        'src/App.jsx': `import { Button } from './Button'; import { Label } from '${isWebpack ? 'virtual:label' : './label'}'; import { Wide } from './Broad.js';
        import { Label as Inline } from 'data:text/javascript;base64,${btoa(label)}';
        export default () => <><Button /><p><Label /> <Inline /> <Wide /></p></>;`,
        'src/none': modules.actions,
        'src/odd.es6': modules.actions,
        'src/wide.js': ENCODINGS.utf16le(modules.actions),
        'src/Broad.js': ENCODINGS.utf16be(`'use client'; export const Wide = () => 'wíde';`),
        'src/recipe.txt': 'save',
        'src/make.cjs': `module.exports = () => ${JSON.stringify(modules.actions)};`,
      },
    );
    const built = await build(bundler, root, { both });
    expect(built.clientText).not.toContain(MARKER);
    const page = await open((await serve(built)).url);
    await page.click('button');
    await see(page, 'button', Array(5).fill('ran save').join());
    expect([await page.textContent('p'), page.problems]).toEqual(['label label wíde', []]);
  });

  test.each([
    [
      'past all loaders',
      '!!./actions.js',
      /actions\.js:2:1: This server code would be sent.*no `!!` prefix/s,
    ],
    ['as text', './actions.js?raw', /actions\.js:2:1: This server code would be sent.*as an asset/s],
    ['as a URL', './actions.js?url', /actions\.js:2:1: This server code would be sent.*as an asset/s],
    [
      'as a data URI',
      `data:text/javascript;base64,${btoa(`'use server'; ${body()}`)}`,
      /is a data URI.*Move the module/s,
    ],
  ])(
    'a server module that client code imports %s fails the build, and nothing is public',
    async (_, request, error) => {
      const both = (config) => {
        config.module.rules.push(
          { resourceQuery: /raw/, type: 'asset/source' },
          { resourceQuery: /url/, type: 'asset/resource' },
        );
        config.optimization.emitOnErrors = true;
      };
      const root = appImporting([request], { 'src/actions.js': `// Saves.\n'use server'; ${body()}` });
      const built = await tryBuild(bundler, root, { both, minimize: false });
      expect(built.errors.join('\n')).toMatch(error);
      expect(built.client).toEqual({});
    },
  );
});
