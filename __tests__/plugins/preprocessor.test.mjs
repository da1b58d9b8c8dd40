import { createRequire } from 'node:module';
import { open, see } from '../support/browser.mjs';
import { build, BUNDLERS } from '../support/bundle.mjs';
import { createApp, onCleanup, useFixtures } from '../support/project.mjs';
import { serve } from '../support/serve.mjs';

useFixtures();

const FILES = {
  'src/App.jsx': `import { useState } from 'react'; import { Where } from './Where'; import { save } from './actions';
    export default function App() {
      const plan = { name: 'plan', price: 'UNUSED_CAPTURE' };
      function Inline() {
        // #if TIER == 'pro'
        'use client';
        // #endif
        const [text, setText] = useState(plan.name);
        // #if TIER == 'free'
        console.log('DROPPED', plan.price);
        // #endif
        return <button onClick={async () => setText(await save())}>{text}</button>;
      }
      return <><Where /><Inline /></>;
    }`,
  'src/Where.jsx': `// #if TIER == 'pro'
    'use client';
    // #else
    'use cache';
    // #endif
    import { useEffect, useState } from 'react';
    export function Where() { const [text, setText] = useState('server'); useEffect(() => setText('browser'), []); return <p>{text}</p>; }`,
  'src/actions.js': `// #if TIER == 'free'
    import 'DROPPED';
    // #endif
    'use server';
    // #if TIER == 'pro'
    export const save = async () => 'PRIVATE'.length + ' saved';
    // #else
    export const save = async () => 'DROPPED';
    export const beg = async () => {};
    // #endif`,
};

test.each(BUNDLERS)('#if blocks can hold directives, exports and captures on %s', async (bundler) => {
  process.env.TIER = 'pro';
  onCleanup(() => delete process.env.TIER);
  const loaded = createRequire(import.meta.url)(`unplugin-preprocessor-directives/${bundler}`);
  const built = await build(bundler, createApp(FILES), {
    both: (config) => config.plugins.push((loaded.default ?? loaded)()),
  });
  expect(built.serverText + built.clientText).not.toContain('DROPPED');
  expect(built.clientText).not.toContain(' saved');
  expect(Object.values(built.serverManifest).map(({ name }) => name)).toEqual(['save']);
  const page = await open((await serve(built)).url);
  await see(page, 'p', 'browser');
  await see(page, 'button', 'plan');
  await page.click('button');
  await see(page, 'button', '7 saved');
  expect([(await page.content()).includes('UNUSED_CAPTURE'), page.problems]).toEqual([false, []]);
});
