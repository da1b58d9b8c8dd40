import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onCleanup, REPOSITORY, scratchFolder, useFixtures } from '../support/project.mjs';

useFixtures();

const FILES = {
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      module: 'preserve',
      jsx: 'preserve',
      lib: ['es2022'],
      types: [],
      plugins: [{ name: 'flightpack/typescript', directives: ['log'] }],
    },
  }),
  'actions.ts': `\uFEFF// Saves.\r\n'use server';\r\n/** Stores a note. */\r\nexport async function save() {}\r\nasync function helper() {}\r\nexport type Note = string;\r\n`,
  'Counter.tsx': `'use client';\nimport { plain } from './plain';\nexport default function Counter() {}\nexport { shared } from './plain';`,
  'plain.ts': `export const plain = 1;\nexport const shared = () => {};\nexport const price = async () => {\n  'use cache; ttl=5';\n};\nexport function logged() {\n  'use log';\n}`,
  'barrel.ts': `export * from './actions';`,
  'page.tsx': `import Counter, { shared } from './Counter';\nimport { save as store, type Note } from './barrel';\nimport { plain, price } from './plain';\nstore();`,
  'mistakes.ts': [
    `'use sever';`,
    `import './plain';`,
    `'use client';`,
    `export function a() { 'use worker'; }`,
    'export async function b() { `use cache`; }',
    `export async function c() { if (wrong) { 'use server'; } }`,
    `export function d() { 'use no memo'; const text = 'use sever'; return text; }`,
    `export const wrong: number = 'text';`,
  ].join('\n'),
  'both.ts': `'use client';\nexport async function a() { 'use server'; }`,
};

let ask;
let root;
beforeAll(async () => {
  root = scratchFolder(FILES);
  const tsserver = spawn(process.execPath, [
    join(REPOSITORY, 'node_modules/typescript/lib/tsserver.js'),
    '--disableAutomaticTypingAcquisition',
  ]);
  onCleanup(() => tsserver.kill());
  const waiting = [];
  createInterface(tsserver.stdout).on('line', (line) => {
    const message = line.startsWith('{') && JSON.parse(line);
    if (message.type === 'response') waiting[message.request_seq](message.body);
  });
  ask = (command, file, more) =>
    new Promise((resolve) => {
      const request = {
        seq: waiting.push(resolve) - 1,
        type: 'request',
        command,
        arguments: { file: join(root, file), ...more },
      };
      tsserver.stdin.write(`${JSON.stringify(request)}\n`);
    });
  await ask('updateOpen', '', {
    openFiles: Object.keys(FILES)
      .slice(1)
      .map((file) => ({ file: join(root, file) })),
  });
});

test.each([
  ['page.tsx', ['Counter use client', 'shared use client', 'store use server', 'price use cache']],
  ['actions.ts', ['save use server']],
  ['Counter.tsx', ['Counter use client']],
  ['plain.ts', ['price use cache', 'logged use log']],
])('marks the declarations and imports of %s', async (file, marks) => {
  const hints = await ask('provideInlayHints', file, { start: 0, length: FILES[file].length });
  const nameBefore = ({ line, offset }) =>
    /\w+$/.exec(FILES[file].split('\n')[line - 1].slice(0, offset - 1))[0];
  expect(hints.map(({ position, text }) => `${nameBefore(position)} ${text}`)).toEqual(marks);
});

test("explains a directive on hover, after TypeScript's own text", async () => {
  expect(await ask('quickinfo', 'page.tsx', { line: 4, offset: 2 })).toMatchObject({
    displayString: expect.stringContaining('store(): Promise<void>'),
    documentation: expect.stringMatching(/^Stores a note\.\n\n"use server": .*public endpoint/),
  });
  expect((await ask('quickinfo', 'plain.ts', { line: 4, offset: 6 })).documentation).toMatch(
    /^"use cache": Its result is kept/,
  );
  expect((await ask('quickinfo', 'plain.ts', { line: 1, offset: 15 })).documentation).toBe('');
});

test('underlines a misspelt or misplaced directive, and follows edits', async () => {
  const problemsIn = async (file) =>
    (await ask('semanticDiagnosticsSync', file)).map(({ start, end, text }) => [
      FILES[file].split('\n')[start.line - 1].slice(start.offset - 1, end.offset - 1),
      text,
    ]);
  const expected = [
    ['wrong', /not assignable/],
    [`'use sever'`, /is not a directive\. Write exactly "use server"/],
    [`'use client'`, /no effect here/],
    [`'use worker'`, /applies to a whole file/],
    ['`use cache`', /in backticks/],
    [`'use server'`, /no effect here/],
  ].map(([text, message]) => [text, expect.stringMatching(message)]);
  expect(await problemsIn('mistakes.ts')).toEqual(expected);
  expect(await problemsIn('both.ts')).toEqual([
    [`'use server'`, expect.stringContaining('cannot be defined in client code')],
  ]);
  expect([await problemsIn('actions.ts'), await problemsIn('plain.ts')]).toEqual([[], []]);
  const at = { line: 1, offset: 8 };
  await ask('updateOpen', '', {
    changedFiles: [
      { fileName: join(root, 'mistakes.ts'), textChanges: [{ start: at, end: at, newText: 'r' }] },
    ],
  });
  expect(await problemsIn('mistakes.ts')).toEqual(expected.toSpliced(1, 1));
});
