import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

const cleanups = [];
const lastingCleanups = [];

/** Runs when the test is done or, if it is called outside one or `lasting`, the file. */
export const onCleanup = (cleanup, { lasting } = {}) =>
  void (lasting ? lastingCleanups : cleanups).push(cleanup);

async function cleanUp(from = 0) {
  for (const cleanup of cleanups.splice(from).reverse()) await cleanup();
}

/** Call at the top of a test file. Undoes what each test starts, and ends one that hangs, which the runner would not. */
export function useFixtures({ timeout = 300_000 } = {}) {
  let before;
  let watchdog;
  beforeEach(() => {
    before = cleanups.length;
    watchdog = setTimeout(async () => {
      console.error(`Timed out: ${expect.getState().currentTestName}`);
      await Promise.race([cleanUp(), new Promise((resolve) => setTimeout(resolve, 5000))]);
      process.exit(1);
    }, timeout);
  });
  afterEach(() => cleanUp(before).finally(() => clearTimeout(watchdog)));
  afterAll(async () => {
    cleanups.unshift(...lastingCleanups.splice(0));
    await cleanUp();
  });
}

/** A watcher never sees the file half written. */
function writeAtOnce(path, text) {
  const draft = join(REPOSITORY, '.scratch', `draft-${process.pid}`);
  if (!path.startsWith(REPOSITORY) || !existsSync(path)) return writeFileSync(path, text);
  writeFileSync(draft, text);
  renameSync(draft, path);
}

/** A `null` text deletes the file. */
export function writeFiles(root, files) {
  for (const [name, text] of Object.entries(files)) {
    const path = join(root, name);
    mkdirSync(dirname(path), { recursive: true });
    if (text === null) rmSync(path, { force: true });
    else writeAtOnce(path, text);
  }
}

/** A folder inside the repository, so that it finds the repository's packages. */
export function scratchFolder(files = {}) {
  mkdirSync(join(REPOSITORY, '.scratch'), { recursive: true });
  const root = mkdtempSync(join(REPOSITORY, '.scratch', 'app-'));
  if (!process.env.KEEP_FIXTURES) onCleanup(() => rmSync(root, { recursive: true, force: true }));
  writeFiles(root, files);
  return root;
}

const APP = {
  'package.json': '{}',
  'src/client.js': `import { hydrate } from 'flightpack/browser'; hydrate();`,
  'src/server.jsx': `
    import { renderRequest } from 'flightpack/node';
    import { Document } from './Document';
    export default (req, res) => renderRequest(req, res, <Document path={new URL(req.url, 'http://x').pathname} />);`,
  'src/Document.jsx': `
    import App from './App';
    import { Ready } from './Ready';
    export const Document = ({ path }) => (
      <html><head><meta charSet="utf-8" /><link rel="icon" href="data:," /></head><body><Ready /><App path={path} /></body></html>
    );`,
  'src/Ready.jsx': `'use client';
    import { useEffect } from 'react';
    export function Ready() {
      useEffect(() => void (window.hydrated = true), []);
      return null;
    }`,
};

/** An app that renders `src/App` with the prop `path`. Any of its other files can be replaced too. */
export const createApp = (files) => scratchFolder({ ...APP, ...files });

/** An `App` that lazily renders `src/pages/<name>` at `/<name>`. */
export const lazyPages = (names, prelude = '') => `${prelude}
  const pages = { ${names.map((name) => `'/${name}': () => import('./pages/${name}')`).join(', ')} };
  export default async function App({ path }) {
    const Page = (await pages[path]?.())?.default;
    return <><nav>{Object.keys(pages).map((href) => <a key={href} id={'to-' + href.slice(1)} href={href}>{href}</a>)}</nav>{Page && <Page />}</>;
  }`;

export const CLI = join(REPOSITORY, 'dist/cli/index.js');
