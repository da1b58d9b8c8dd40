import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { newPage } from './browser.mjs';
import { REPOSITORY, writeFiles } from './project.mjs';
import { getText, start } from './serve.mjs';

export async function startDev(bundler, root, { esm, env } = {}) {
  const server = await start(
    process.execPath,
    [
      '--expose-gc',
      join(REPOSITORY, '__tests__/support/run-dev-server.mjs'),
      bundler,
      root,
      ...(esm ? ['esm'] : []),
    ],
    { env },
  );
  await getText(server.url);
  const edit = (file, from, to) =>
    writeFiles(root, { [`src/${file}`]: readFileSync(join(root, 'src', file), 'utf8').replace(from, to) });
  return { ...server, root, edit };
}

/** Sets `hasHeard` once the tab has had a message from the dev server. Until then, any edit reloads it. */
export function noteFirstMessage() {
  const { set } = Object.getOwnPropertyDescriptor(EventSource.prototype, 'onmessage');
  Object.defineProperty(EventSource.prototype, 'onmessage', {
    set(listener) {
      set.call(this, (event) => (listener(event), (self.hasHeard = true)));
    },
  });
}

export async function openHot(url) {
  const page = await newPage();
  await page.addInitScript(noteFirstMessage);
  await page.goto(url);
  await page
    .waitForFunction(() => self.hasHeard && self.hydrated)
    .catch((error) => Promise.reject(new Error(`${error.message}\n${page.problems.join('\n')}`)));
  return page;
}
