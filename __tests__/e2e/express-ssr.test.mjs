import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { newPage, see, styleOf } from '../support/browser.mjs';
import { BUNDLERS } from '../support/bundle.mjs';
import { copyExample, interactive } from '../support/examples.mjs';
import { useFixtures } from '../support/project.mjs';
import { freePort, start } from '../support/serve.mjs';

useFixtures();

describe.each(BUNDLERS)('examples/express-ssr on %s', (bundler) => {
  describe('npm start', () => {
    let url;
    let port;
    beforeAll(async () => {
      port = await freePort();
      ({ url } = await start('npm', ['start'], {
        cwd: copyExample('express-ssr'),
        env: { BUNDLER: bundler, PORT: port },
      }));
    });

    test('honours PORT, and streams the shell before slow data', async () => {
      expect(url).toBe(`http://localhost:${port}`);
      const { value } = await (await fetch(url)).body.getReader().read();
      expect(Buffer.from(value).toString()).toContain('Counting words');
      expect((await fetch(`${url}/notes/99`)).status).toBe(404);
    });

    test('writes, previews, stars and deletes a note, with no page load and no console error', async () => {
      const page = await newPage();
      await page.goto(url);
      await interactive(page, '.editor');
      await page.click('text=Large text');
      await page.click('text=Save note');
      await see(page, '[role=alert]', 'Give the note a title.');
      await page.fill('[name=title]', '<b>Mine</b>');
      await page.fill('[name=body]', 'Some text');
      await page.click('[role=tab]:has-text("Preview")');
      await see(page, '.prose.large', 'Some text');
      await page.click('text=Save note');
      await see(page, '.note h1', '<b>Mine</b>');
      expect(await styleOf(page, '.note header', 'display')).toBe('flex');
      await page.click('#star');
      await see(page, '#star[aria-busy=true]', '★ 1');
      await see(page, '#star[aria-busy=false]', '★ 1');
      await page.click('text=Show statistics');
      await page.locator('.progress[data-pending=true]').waitFor({ state: 'attached' });
      await page.locator('#stats', { hasText: '4 notes' }).waitFor();
      await page.click('text=Delete');
      await see(page, 'h1', 'New note');
      await page.locator('#stats', { hasText: '3 notes' }).waitFor();
      expect(await page.locator('nav a').count()).toBe(3);
      expect(await page.getAttribute('text=Large text', 'aria-pressed')).toBe('true');
      expect(await page.$eval('img', (image) => image.naturalWidth)).toBeGreaterThan(0);
      expect(page.problems).toEqual([]);
    });

    test('works without JavaScript', async () => {
      const page = await newPage({ javaScriptEnabled: false });
      const submit = (selector) => Promise.all([page.waitForEvent('load'), page.click(selector)]);
      await page.goto(url);
      await submit('text=Save note');
      expect(await page.textContent('[role=alert]')).toBe('Give the note a title.');
      await page.fill('[name=title]', 'Plain');
      await submit('text=Save note');
      await submit('#star');
      expect(await page.textContent('#star')).toBe('★ 1');
      await submit('text=Delete');
      expect(await page.textContent('nav')).not.toContain('Plain');
    });
  });

  test('npm run dev updates both kinds of component in place', async () => {
    const root = copyExample('express-ssr');
    const edit = (file, from, to) =>
      writeFileSync(
        join(root, 'src', file),
        readFileSync(join(root, 'src', file), 'utf8').replaceAll(from, to),
      );
    const { url } = await start('npm', ['run', 'dev'], { cwd: root, env: { BUNDLER: bundler, PORT: 0 } });
    const page = await newPage();
    await page.goto(url, { timeout: 90_000 });
    await interactive(page, '.editor');
    await page.fill('[name=title]', 'typed');
    edit('components/Editor.tsx', 'Save note', 'Keep it');
    await see(page, '.editor > button', 'Keep it');
    edit('routes/NewNote.tsx', 'New note', 'Blank page');
    await see(page, 'h1', 'Blank page');
    expect(await page.inputValue('[name=title]')).toBe('typed');
    expect(page.problems).toEqual([]);
  });
});
