import { defineDirective } from 'flightpack';
import { compileFor, importCode } from '../support/execute.mjs';
import { scratchFolder, useFixtures } from '../support/project.mjs';

useFixtures();

const folder = () =>
  scratchFolder({
    'wrap.mjs': `export const loaded = []; export const onLoad = (run, definition) => loaded.push(definition);
      export const traced = (run, { name, data, captures }) => (...args) => ({ name, data, captures: captures?.(), value: run(captures?.() ?? {}, ...args) });`,
    'heavy.mjs': `throw new Error('must not load'); export const query = 1;`,
    'light.mjs': `export const kept = 'kept', dropped = 'dropped';`,
  });

test.each([
  ['use demo', { variant: undefined, params: {} }],
  ['use demo: fast', { variant: 'fast', params: {} }],
  ['use demo;flag', { variant: undefined, params: { flag: true } }],
  [
    'use demo: a b ; url=https://x/?q=1; on;',
    { variant: 'a b', params: { url: 'https://x/?q=1', on: true } },
  ],
])('parses %s', (text, expected) => {
  const seen = [];
  compileFor('ssr', `'${text}';`, {
    directives: [
      defineDirective({
        name: 'demo',
        module: ({ directive, environment, path }) => seen.push({ ...directive, environment, path }),
      }),
    ],
  });
  expect(seen).toEqual([{ name: 'demo', environment: 'ssr', path: 'src/file.js', ...expected }]);
});

test('injects imports and code around a module', async () => {
  const demo = defineDirective({
    name: 'demo',
    module(module) {
      module.prepend(`export const order = [${module.addImport('./light.mjs', 'kept')}]`);
      module.append(`order.push('after')`);
    },
  });
  const { code } = compileFor('client', `'use demo'\norder.push('own') // no semicolon`, {
    directives: [demo],
  });
  expect((await importCode(folder(), code)).order).toEqual(['kept', 'own', 'after']);
});

test('wraps a function, with its id and captures', async () => {
  const demo = defineDirective({
    name: 'demo',
    function: (fn) =>
      fn.wrap({ from: './wrap.mjs', name: 'traced', register: 'onLoad', data: fn.directive.params }),
  });
  const source = `export { loaded } from './wrap.mjs'; export function make(o) { function add(b) { 'use demo; k=v'; return o.a + b; } return add; }`;
  const { make, loaded } = await importCode(folder(), compileFor('rsc', source, { directives: [demo] }).code);
  expect(make({ a: 1, z: 9 })(2)).toEqual({
    name: 'add',
    data: { k: 'v' },
    captures: { o: { a: 1 } },
    value: 3,
  });
  expect(loaded).toEqual([
    {
      id: expect.stringMatching(/^[0-9a-f]{32}$/),
      name: 'add',
      data: { k: 'v' },
      capturePaths: [['o', 'a']],
    },
  ]);
});

test('replaces a body, and drops all that only the body used from the code and the map', async () => {
  const demo = defineDirective({
    name: 'demo',
    function: (fn) => fn.replaceBody(`return [${JSON.stringify(fn.name)}, ...args];`),
  });
  const source = `import { query } from './heavy.mjs'; import { kept, dropped } from './light.mjs';
    const password = 'HUSH', shared = kept; function helper() { return other(password, dropped, shared); } function other() { return query(helper); }
    export async function a(x = password) { 'use demo'; return helper(); }
    export const o = { async b() { 'use demo'; return 'HUSH'; }, c: async () => { 'use demo'; helper(); }, shared };`;
  const { code, map } = compileFor('client', source, { directives: [demo] });
  const { a, o } = await importCode(folder(), code);
  expect([await a(1), await o.b(2), await o.c(), o.shared]).toEqual([['a', 1], ['b', 2], ['c'], 'kept']);
  expect(code + JSON.stringify(map)).not.toMatch(/HUSH|heavy|dropped/);
  expect(map.mappings).not.toBe('');
});

test('reports errors with a position', () => {
  const directives = [defineDirective({ name: 'demo', function: (fn) => fn.error('No.', 'Do this.') })];
  expect(() => compileFor('rsc', `function f() {\n  'use demo'; }`, { directives })).toThrow(
    /^src\/file\.js:2:3: No\.\n\n.*\^\n\nDo this\.$/s,
  );
  expect(() => compileFor('rsc', `'use demo';`, { directives })).toThrow('cannot be used on a file');
  // There is no registry: without the option, it is anyone's directive.
  expect(compileFor('rsc', `'use demo';`).code).toBe(`'use demo';`);
});

test.each([
  [{ name: 'use x', module() {} }, 'without the leading'],
  [{ name: 'server', module() {} }, 'built in'],
  [{ name: 'x' }, 'does nothing'],
])('refuses %j', (definition, message) => {
  expect(() => defineDirective(definition)).toThrow(message);
});

test('replaceBody refuses an accessor', () => {
  const directives = [defineDirective({ name: 'demo', function: (fn) => fn.replaceBody('') })];
  expect(() => compileFor('ssr', `const a = {\nget b() { 'use demo'; } };`, { directives })).toThrow(
    /:2:1.*accessor/s,
  );
});
