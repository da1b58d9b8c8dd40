// An app with one of each thing that a ready-made config has to handle.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { newPage, see, styleOf } from './browser.mjs';
import { noteFirstMessage } from './dev.mjs';
import { interactive } from './examples.mjs';
import { writeFiles } from './project.mjs';

export const TYPICAL_APP = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json': '{ // As people write it.\n "compilerOptions": { "paths": { "@/*": ["./src/*"] }, }, }',
  'public/robots.txt': 'robots',
  'src/server.tsx': `import { renderRequest } from 'flightpack/node'; import App from './App.js';
    export default (req: any, res: any) => renderRequest(req, res, <App />);`,
  'src/App.tsx': `\uFEFF// The root.\r
    import { getRequest } from 'flightpack/server'; import { Counter } from '@/Counter'; import { identity } from './identity';
    import classes from './title.module.css'; import logo from './logo.svg'; import note from './note.txt?raw'; import noteUrl from './note.txt?url';
    import './page.css';
    async function Lazy() { const { Chart } = await import('./routes/chart'); return <Chart />; }
    export default function App() {
      return <html><head><link rel="icon" href="data:," /></head><body>
        <h1 className={classes.title}>{identity<string>('server one')}</h1><img src={logo} /><a href={noteUrl}>{note}</a><Counter />
        {getRequest().url.endsWith('/chart') && <Lazy />}
      </body></html>;
    }`,
  'src/identity.ts': `const negated = (method: any) => (value: unknown) => method(!value);
    class Logic { @negated static not(value: unknown) { return value; } }
    export const identity = <Value>(value: Value) => <Value>(Logic.not(false) && value);`,
  'src/Counter.jsx': `'use client'; import { useState } from 'react'; import { add } from './actions'; import { counter } from './counter.module.css';
    export function Counter() { const [n, setN] = useState(0); return <button className={counter} onClick={async () => setN(await add(n))}>client one {n}</button>; }`,
  'src/actions.ts': `'use server'; export const add = async (n: number) => n + 1;`,
  'src/routes/chart.js': `import './chart.css'; import { Plot } from './Plot'; export const Chart = () => <Plot />;`,
  'src/routes/Plot.tsx': `'use client'; export const Plot = () => <p title="${Array.from({ length: 2000 }, (_, index) => (index ** 3).toString(36)).join('')}">plot</p>;`,
  'src/routes/chart.css': Array.from(
    { length: 200 },
    (_, index) => `.c${index} { top: ${index ** 2}px }`,
  ).join(''),
  'src/page.css': 'a { color: rgb(3, 0, 0) }',
  'src/title.module.css': '.title { color: rgb(1, 0, 0) }',
  'src/counter.module.css': '.counter { color: rgb(2, 0, 0) }',
  'src/logo.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><!--${'-x'.repeat(3000)}--></svg>`,
  'src/note.txt': 'a note',
};

/** Checks all of it, and returns the page with its counter at 1. */
export async function useTypicalApp(url, page) {
  page ??= await newPage();
  await page.goto(url, { timeout: 90_000 });
  await interactive(page, 'button');
  await page.click('button');
  await see(page, 'button', 'client one 1');
  expect({
    colours: [await styleOf(page, 'h1'), await styleOf(page, 'button'), await styleOf(page, 'a')],
    width: await page.$eval('img', (image) => image.naturalWidth),
    notes: await page.$eval('a', async (link) => [link.textContent, await (await fetch(link.href)).text()]),
    robots: await (await fetch(new URL('/robots.txt', url))).text(),
    problems: page.problems,
  }).toEqual({
    colours: ['rgb(1, 0, 0)', 'rgb(2, 0, 0)', 'rgb(3, 0, 0)'],
    width: 7,
    notes: ['a note', 'a note'],
    robots: 'robots',
    problems: [],
  });
  return page;
}

/** Edits both kinds of component under a dev server, and checks that the page keeps its state. */
export async function editTypicalApp(url, root) {
  const page = await newPage();
  await page.addInitScript(noteFirstMessage);
  await useTypicalApp(url, page);
  await page.waitForFunction(() => self.hasHeard);
  const edit = (file) =>
    writeFiles(root, { [file]: readFileSync(join(root, file), 'utf8').replace(' one', ' two') });
  edit('src/Counter.jsx');
  await see(page, 'button', 'client two 1');
  edit('src/App.tsx');
  await see(page, 'h1', 'server two');
  await see(page, 'button', 'client two 1');
  await page.goto(`${url}/chart`);
  await see(page, 'p', 'plot');
  return page.problems;
}
