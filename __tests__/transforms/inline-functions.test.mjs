import fc from 'fast-check';
import { compileFor, importCode, RUNTIME } from '../support/execute.mjs';
import { scratchFolder, useFixtures } from '../support/project.mjs';

useFixtures();

let folder;
beforeAll(() => void (folder = scratchFolder({ 'runtime.mjs': RUNTIME })));

const load = (code) => importCode(folder, compileFor('rsc', code).code);
const S = `'use server';`;

test.each([
  ['a declaration', `export function make(a) { async function f(b) { ${S} return a + b; } return f; }`, 3],
  ['an expression', `export const make = (a) => async function (b) { ${S} return a + b; };`, 3],
  ['an arrow', `export const make = (a) => async b => { ${S} return a + b; };`, 3],
  ['an object method', `export const make = (a) => ({ async ['f' + 1](b) { ${S} return a + b; } }).f1;`, 3],
  [
    'a static method',
    `export function make(a) { class C { static async f(b) { ${S} return a + b; } } return C.f; }`,
    3,
  ],
  [
    'a static method that a field above it reads',
    `export function make(a) { class C { static all = [C.f]; static async f(b) { ${S} return a + b; } } return C.all[0]; }`,
    3,
  ],
  [
    'a key in parentheses',
    `export const make = (a) => ({ async [(0, 'f')](b) { ${S} return a + b; } }).f;`,
    3,
  ],
  [
    'a wrapped function',
    `const same = (f) => f; export const make = (a) => same(async (b) => { ${S} return a + b; });`,
    3,
  ],
  [
    'use above the declaration',
    `export function make(a) { return f; async function f(b) { ${S} return a + b; } }`,
    3,
  ],
  [
    'a capture declared later',
    `export function make(a) { const g = f; const late = a * 10; return g; async function f(b) { ${S} return late + b; } }`,
    12,
  ],
  [
    'a capture changed later',
    `export function make(a) { const f = async (b) => { ${S} return a + b; }; a = 5; return f; }`,
    7,
  ],
  [
    'shadowing',
    `const a = 100; export function make(a) { { const a = 7; return async (b) => { ${S} { const a = 9; b += a; } return a + b; }; } }`,
    18,
  ],
  [
    'a default parameter',
    `export const make = (a) => async (b, c = a + b, { d = a } = {},) => { ${S} return c + d; };`,
    4,
  ],
  [
    'recursion',
    `export function make(a) { async function f(n) { ${S} return n ? a + await f(n - 1) : 0; } return f; }`,
    2,
  ],
  [
    'recursion by an expression name',
    `export const make = (a) => async function self(n) { ${S} return n ? a + await self(n - 1) : 0; };`,
    2,
  ],
  [
    'mutual recursion',
    `export function make(a) { const z = 10; async function f(n) { ${S} return n ? a + await g(n - 1) : 0; } async function g(n) { ${S} return z + await f(n); } return f; }`,
    22,
  ],
  [
    'one action capturing another',
    `export function make(a) { const inner = async (b) => { ${S} return a + b; }; return async (b) => { ${S} return 2 * await inner(b); }; }`,
    6,
  ],
  [
    'an action inside an action',
    `export const make = (a) => async (b) => { ${S} const g = async () => { ${S} return a + b; }; return g.remote()(); };`,
    3,
  ],
  [
    'a loop',
    `export function make(a) { const all = []; for (let i = 0; i < 3; i++) all.push(async (b) => { ${S} return i * 10 + a + b; }); return all[1]; }`,
    13,
  ],
  [
    'a switch case',
    `export function make(a) { switch (a) { case 1: return f; async function f(b) { ${S} return a + b; } } }`,
    3,
  ],
  [
    'a block at the top level',
    `export let make; { const k = 4; make = () => async (b) => { ${S} return k + b; }; }`,
    6,
  ],
  [
    'a live module variable',
    `let total = 0; export const make = (a) => async (b) => { ${S} return (total += a + b) - total + 1; };`,
    1,
  ],
  [
    '`this` of an inner function',
    `export const make = (a) => async (b) => { ${S} return { a, get() { return this.a + arguments[0]; } }.get(b); };`,
    3,
  ],
  [
    'code without semicolons',
    `export function make(a) {\n'use strict'\nconst r = [f]\nasync function f(b) {\n'use server'\nreturn a + b\n}\n[r[1]] = r\nreturn r[1]\n}`,
    3,
  ],
  [
    'a missing object on an unused path',
    `export function make(a, user) { return async (b) => { ${S} return b > 5 ? user.profile.id : user?.name ?? a; }; }`,
    1,
  ],
])('keeps the meaning of %s, called directly and remotely', async (_, code, expected) => {
  const { make } = await load(code);
  expect(await make(1)(2)).toBe(expected);
  expect(await make(1).remote()(2)).toBe(expected);
});

test('a static method can name its top-level class, and a nameless function can hold any syntax', async () => {
  const { A, list } = await load(`export class A { static one = 1; static async f() { ${S} return A.one++; } }
    export const list = [async () => { ${S} return [await /['a]/.test('a'), 1n]; }];`);
  expect([await A.f.remote()(), A.one, await list[0].remote()()]).toEqual([1, 2, [true, 1n]]);
});

test('the inner name of a top-level class expression is no capture', async () => {
  const { A } = await load(
    `export var A = class _A { static one = 1; static async f() { ${S} return _A.one++; } };`,
  );
  expect([await A.f.remote()(), A.one, A.f.captures()]).toEqual([1, 2, {}]);
});

test("a capture with a class's outer name does not hide its inner one", async () => {
  const { A } = await load(
    `export var A = class _A { static one = 1; static make(A) { return async () => { ${S} return _A.one + A; }; } };`,
  );
  expect(await A.make(10).remote()()).toBe(11);
});

test('an async generator still yields', async () => {
  const { make } = await load(`export const make = (a) => async function* (b) { ${S} yield a; yield b; };`);
  const seen = [];
  for await (const value of make(1).remote()(2)) seen.push(value);
  expect(seen).toEqual([1, 2]);
});

test('exported declarations keep their export', async () => {
  const module = await load(
    `export const early = a; export async function a() { ${S} return 1; } export default async function b() { ${S} return 2; }`,
  );
  expect([await module.early.remote()(), await module.default.remote()()]).toEqual([1, 2]);
  expect(await (await load(`export default async function () { ${S} return 3; }`)).default.remote()()).toBe(
    3,
  );
});

test.each([
  ['user.id', { id: 1 }],
  ['[user.id, user.profile.name]', { id: 1, profile: { name: 'n' } }],
  [`user?.['profile']?.name`, { profile: { name: 'n' } }],
  ['user.profile.name.trim()', { profile: { name: 'n' } }],
  ['user.tags[0]', { tags: { 0: 'a' } }],
  ['user.tags[Math.min(0)]', { tags: ['a', 'b'] }],
  ['({})[user.id]', { id: 1 }],
  ['(() => { const { id } = user; return id; })()', { id: 1 }],
  ['user.profile.age++', { profile: { name: 'n', age: 3 } }],
])('%s captures only what it reads', async (expression, expected) => {
  const { make } = await load(
    `export const make = (user, unused) => async () => { ${S} return ${expression}; };`,
  );
  expect(
    make({ id: 1, password: 'p', profile: { name: 'n', age: 3 }, tags: ['a', 'b'] }, 0).captures(),
  ).toEqual({ user: expected });
});

describe('ids', () => {
  const idsByResult = async (code) =>
    Object.fromEntries(await Promise.all((await load(code)).make().map(async (fn) => [await fn(), fn.id])));
  const fn = (result) => `async () => { ${S} return '${result}'; }`;

  test('follow the names of the function and those around it', () => {
    const { serverReferences } = compileFor(
      'rsc',
      `function Page() { const save = ${fn('a')}; return { async drop() { ${S} } }; }`,
    );
    expect(serverReferences.map(({ name }) => name)).toEqual(['Page/save', 'Page/drop']);
  });

  test.each([
    ['named', (list) => `${list.map((name) => `const ${name} = ${fn(name)};`).join('')} return [${list}];`],
    ['anonymous', (list) => `return [${list.map(fn)}];`],
    [
      'same-named',
      (list) =>
        `const all = []; ${list.map((name) => `{ const act = ${fn(name)}; all.push(act); }`).join('')} return all;`,
    ],
    [
      'prop',
      (list) =>
        `const jsx = (_, props) => props.action; return [${list.map((name) => `jsx('form', { action: ${fn(name)} })`)}];`,
    ],
  ])('adding a %s function never points an old id at other code', async (_, body) => {
    const before = await idsByResult(`export function make() { ${body(['a', 'b'])} }`);
    const after = await idsByResult(`export function make() { ${body(['c', 'a', 'b'])} }`);
    expect(after).toMatchObject(before);
    expect(new Set(Object.values(after)).size).toBe(3);
  });
});

test('generated closures give the same result before and after the transform', async () => {
  const name = fc.constantFrom('a', 'b', 'c');
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4, depthSize: 'large' },
      fc.oneof(
        name,
        fc
          .constantFrom('o.x', 'o.deep.y', 'o?.none?.z ?? 1', 'o.list.length', 'o.list.at(-1)', 'top')
          .map((text) => `(${text})`),
      ),
      fc
        .tuple(tie('expression'), fc.constantFrom('+', '-', '*'), tie('expression'))
        .map((parts) => `(${parts.join(' ')})`),
      fc
        .tuple(name, tie('expression'), tie('expression'))
        .map(([n, value, body]) => `(await send(async (${n}) => { ${S} return ${body}; })(${value}))`),
      fc
        .tuple(name, tie('expression'), tie('expression'))
        .map(
          ([n, value, body]) =>
            `(await (async (v) => { const sent = () => send(f); const ${n} = v; return sent()(); async function f() { ${S} return ${body}; } })(${value}))`,
        ),
      fc
        .tuple(name, tie('expression'))
        .map(
          ([n, body]) =>
            `(await (async () => { const all = []; for (let ${n} = 0; ${n} < 2; ${n}++) all.push({ async m() { ${S} return ${body}; } }.m); return await send(all[0])() + 7 * await send(all[1])(); })())`,
        ),
      fc
        .tuple(name, tie('expression'))
        .map(
          ([n, body]) =>
            `(await send(async function again(k, d = ${n}) { ${S} return k ? d + await again(k - 1) : ${body}; })(2))`,
        ),
    ),
  }));
  const property = fc.asyncProperty(expression, expression, async (first, second) => {
    const code = `const top = 11; const send = (f) => f.remote?.() ?? f;
      export async function main(a, b, c, o) { return send(async () => { ${S} return [${first}, ${second}]; })(); }`;
    const args = [2, 3, 5, { x: 7, deep: { y: 13 }, list: [17, 19] }];
    expect(await (await load(code)).main(...args)).toEqual(
      await (await importCode(folder, code)).main(...args),
    );
  });
  await fc.assert(property, { seed: 20261220, numRuns: 120 });
});

test('a function that calls a cached one cannot hide what that one reads', () => {
  const code = `export function make(a) {
    async function price() { 'use cache'; return a; }
    return (a) => async () => { ${S} return [a, await price()]; };
  }`;
  expect(() => compileFor('rsc', code)).toThrow(/file\.js:3:\d+: .*reads `a`.*Rename/s);
});
