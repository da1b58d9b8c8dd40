import { createRequire } from 'node:module';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { compileFor, importCode, RUNTIME } from '../support/execute.mjs';
import { scratchFolder, useFixtures } from '../support/project.mjs';

useFixtures();

let folder;
let runtime;
beforeAll(async () => {
  folder = scratchFolder({
    'runtime.mjs': RUNTIME,
    'runtime.cjs': 'exports.clientModule = (id, names) => ({ id, names });',
    'other.mjs': `export const x = async () => 'x'; export default async () => 'other';`,
    'call.mjs': 'export const callServer = async (id, args) => ({ id, args });',
  });
  runtime = await importCode(folder, `export * from './runtime.mjs';`);
});

const FORMS = [
  ['a declaration', `export async function a() { return 'BODY'; }`, ['a']],
  ['a named default', `export default async function a() { return 'BODY'; }`, ['default']],
  ['a nameless default', `export default async function () { return 'BODY'; }\n[0].map(String)`, ['default']],
  ['a default in parentheses', `export /* c */ default (async () => 'BODY')`, ['default']],
  ['a default binding', `const a = async () => 'BODY'; export default a;`, ['default']],
  ['one binding under two names', `const a = async () => 'BODY'; export { a, a as b };`, ['a', 'b']],
  ['a string name', `const a = async () => 'BODY'; export { a as "odd \\" name" };`, ['odd " name']],
  [
    'destructuring',
    `const f = async () => 'BODY'; export const { a, b: [c] } = { a: f, b: [f] };`,
    ['a', 'c'],
  ],
  [
    'a wrapped value',
    `const wrap = (f) => f; export const a = wrap(async () => 'BODY'); export default wrap(a);`,
    ['a', 'default'],
  ],
  [
    're-exports',
    `export { x, default as y } from './other.mjs'; import { x as z } from './other.mjs'; export { z };`,
    ['x', 'y', 'z'],
  ],
  ['export *', `export * from './other.mjs'; export const own = async () => 'BODY';`, ['own', 'x']],
];
const listExports = () => ['x', 'own', 'default'];

describe.each(FORMS)('%s', (_, body, names) => {
  test('becomes client references, with none of its code', async () => {
    const { code, clientReferences } = compileFor('rsc', `'use client'; ${body}`, { listExports });
    const module = await importCode(folder, code);
    expect(Object.keys(module)).toEqual(names);
    for (const { id, exportName } of clientReferences) expect(module[exportName].id).toBe(id);
    expect(code).not.toMatch(/BODY|other\.mjs/);
  });

  test('is registered on the server under the id that its stub calls', async () => {
    const source = `'use server'; ${body}`;
    const real = await importCode(folder, compileFor('rsc', source, { listExports }).code);
    const { code, map } = compileFor('client', source, { listExports, callServerImportSource: './call.mjs' });
    const stub = await importCode(folder, code);
    expect(Object.keys(stub)).toEqual(names);
    for (const name of names) {
      const { id, args } = await stub[name](1);
      expect([runtime.functions.get(id), args]).toEqual([real[name], [1]]);
    }
    expect(code).not.toMatch(/BODY|other\.mjs/);
    expect(map).toBeNull();
  });
});

test.each([
  ['exports.a = 1; module.exports.b = 2;', ['a', 'b']],
  ['module.exports = { a, b: f(), "c-d"() {} };', ['a', 'b', 'c-d']],
  ['module.exports = function () {};', ['default']],
  [
    'Object.defineProperty(exports,"__esModule",{value:!0}),Object.defineProperty(exports,"a",{get:()=>1}),exports.default=1',
    ['a', 'default'],
  ],
  ['var o={};e(o,{A:()=>x,B:()=>y});module.exports=c(o);', ['A', 'B']],
])('finds the CommonJS exports of %s', async (body, names) => {
  const { code } = compileFor('rsc', `"use strict";"use client";${body}`, { runtime: './runtime.cjs' });
  expect((await importCode(folder, code, 'cjs')).default.names).toEqual(names);
});

test.each([
  ['a BOM', `\uFEFF'use client';`],
  ['a hashbang', `#!/usr/bin/env node\n"use client"\n`],
  ['a BOM and a hashbang', `\uFEFF#!/usr/bin/env node\r\n"use client"\r\n`],
  ['comments', `// 'use server'\r\n/* a\r\n*/ 'use client';`],
  ['"use strict"', `"use strict"; "use no memo"; 'use client';`],
])('a directive counts after %s', (_, start) => {
  expect(compileFor('rsc', `${start}export class A {}`).clientReferences).toMatchObject([
    { exportName: 'A' },
  ]);
});

test.each([
  `const text = 'use client'; export const a = ["use server", \`use sever\`];`,
  `// 'use client'\n/* "use server" */ export const a = 1;`,
  `'use no memo'; 'use server-entry'; 'use the force'; 'use observer'; export function f() { 'use workflow'; }`,
  `this would not <parse> at all`,
])('passes on %s untouched', (code) => {
  for (const environment of ['rsc', 'ssr', 'client'])
    expect(compileFor(environment, code)).toEqual({
      code,
      map: null,
      clientReferences: [],
      serverReferences: [],
    });
});

test('ids depend only on the relative path and the name, and are opaque in production', () => {
  const idOf = (options) =>
    compileFor('rsc', `'use server'; export async function save() {}`, options).serverReferences[0].id;
  expect(idOf({ root: '/a', filename: '/a/src/é.js' })).toBe(
    idOf({ root: '/b/c', filename: '/b/c/src/e\u0301.js' }),
  );
  // Open tabs and stored forms hold this id, so it may never change.
  expect(idOf()).toBe('888d99ecf74e5a5fc5a850452e1c76e0');
  expect(idOf({ development: true, filename: 'src/é #.js' })).toBe('src/%C3%A9%20%23.js#save');
});

test('the source map leads through the transpiler to the TypeScript line', () => {
  const source = `type A = 1;\n\ninterface B {}\nexport function Page(id: number) {\n  return async () => {\n    'use server';\n    throw new RangeError(String(id));\n  };\n}`;
  const transpiled = createRequire(import.meta.url)('@swc/core').transformSync(source, {
    filename: 'page.ts',
    sourceMaps: true,
    jsc: { target: 'es2022' },
  });
  const { code, map } = compileFor('rsc', transpiled.code, { inputMap: transpiled.map });
  const lines = code.split('\n');
  const line = lines.findIndex((text) => text.includes('RangeError'));
  expect(
    originalPositionFor(new TraceMap(map), { line: line + 1, column: lines[line].indexOf('RangeError') }),
  ).toMatchObject({ source: 'page.ts', line: 7, column: 14 });
});

test.each([
  ['in a template', 'const text = `\nexport function Fake() {}\n`;'],
  ['in a comment', '/*\nexport function Fake() {}\n*/'],
  ['in a continued string', "const text = '\\\nexport function Fake() {}';"],
  ['after a comment that closes', '/* one */ /*\nexport function Fake() {}\n*/'],
])('an export %s is none', (_, text) => {
  const { clientReferences } = compileFor('rsc', `'use client';\n${text}\nexport function Real() {}`);
  expect(clientReferences.map(({ exportName }) => exportName)).toEqual(['Real']);
});

test('with no listExports, the names behind export * are read from the files', () => {
  const root = scratchFolder({
    'kit/index.js': `export * from './Button'; export * from 'icons'; export * as all from './index.js'; export * from './index.js'; export default 1;`,
    'kit/Button.tsx': `import type { FC } from 'react';\nexport type { FC };\nexport interface Props { a: 1 }\nexport const Button: FC<Props> = () => <b>it's {1}</b>;\nconst Label = 1;\nexport { Label, type Props as Other };\nexport function Group<T>(props: T) {\n  return <i />;\n}`,
    'node_modules/icons/package.json': '{ "exports": { "import": "./icons.mjs" } }',
    'node_modules/icons/icons.mjs': 'export const Star = 1;',
  });
  const namesOf = (request) =>
    compileFor('rsc', `'use client'; export * from '${request}';`, {
      root,
      filename: 'ui.js',
    }).clientReferences.map(({ exportName }) => exportName);
  expect(namesOf('./kit').sort()).toEqual(['Button', 'Group', 'Label', 'Star', 'all']);
  expect(() => namesOf('./gone')).toThrow(/ui\.js:1:15: .*Can't resolve '.\/gone'.*listExports/s);
});
