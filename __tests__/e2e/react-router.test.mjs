import { newPage, see, styleOf } from '../support/browser.mjs';
import { BUNDLERS } from '../support/bundle.mjs';
import { copyExample, interactive } from '../support/examples.mjs';
import { useFixtures } from '../support/project.mjs';
import { freePort, getText, start } from '../support/serve.mjs';

useFixtures();

describe.each(BUNDLERS)('examples/react-router on %s', (bundler) => {
  let server;
  let url;
  let port;
  beforeAll(async () => {
    port = await freePort();
    server = await start('npm', ['start'], {
      cwd: copyExample('react-router'),
      env: { BUNDLER: bundler, PORT: port },
    });
    ({ url } = server);
  });

  const progressOf = async (page) => (await page.textContent('#progress')).match(/\d+/g).map(Number);

  test('builds without a warning, honours PORT, and sends the statuses of its loaders', async () => {
    expect(server.output()).not.toMatch(/warning/i);
    expect(url).toBe(`http://localhost:${port}`);
    const home = await fetch(url, { redirect: 'manual' });
    expect([home.status, home.headers.get('location')]).toEqual([302, '/books']);
    const missing = await fetch(`${url}/books/99`);
    expect(missing.status).toBe(404);
    expect(await missing.text()).toContain('<h1>Not on this shelf</h1>');
  });

  test('links the styles of the matched routes in the head, and no others', async () => {
    const headStyles = async (path) => {
      const [head] = (await getText(url + path)).split('</head>');
      const links = [...head.matchAll(/<link rel="stylesheet" href="(.+?)"/g)];
      return (await Promise.all(links.map(([, href]) => getText(url + href)))).join();
    };
    expect(await headStyles('/books/1')).toMatch(/--paper.*\.shelf.*\.book/s);
    expect(await headStyles('/visits')).toContain('--paper');
    expect(await headStyles('/visits')).not.toContain('.shelf');
  });

  test('navigates, revalidates and redirects, with no page load and no console error', async () => {
    const page = await newPage();
    await page.goto(url);
    await interactive(page, 'form');
    await page.evaluate(() => (window.isSameDocument = true));
    const [read, all] = await progressOf(page);
    await page.click('text=Middlemarch');
    await see(page, 'blockquote', 'Keep a list of who married whom.');
    expect(await styleOf(page, 'blockquote', 'fontStyle')).toBe('italic');
    await page.click('text=Mark as read');
    await see(page, '#progress', `${read + 1} of ${all} read`);
    await see(page, '.book button', 'Mark as unread');

    await page.click('a:text-is("Books")');
    await page.click('text=Put it on the shelf');
    await see(page, '[role=alert]', 'A title has 1 to 80 characters.');
    await page.fill('[name=title]', 'Persuasion');
    await page.click('text=Put it on the shelf');
    await see(page, '.book h1', 'Persuasion');
    expect(page.url()).toBe(`${url}/books/${all + 1}`);
    await see(page, '#progress', `${read + 1} of ${all + 1} read`);
    await page.goBack();
    await see(page, 'h1', 'Add a book');
    expect(await page.evaluate(() => window.isSameDocument)).toBe(true);
    expect(page.problems).toEqual([]);
  });

  test('runs the client loader on hydration and on navigation', async () => {
    const page = await newPage();
    await page.goto(`${url}/visits`);
    await see(page, 'h1', 'Visit 1');
    await page.click('a:text-is("Books")');
    const [, all] = await progressOf(page);
    await page.click('a:text-is("Visits")');
    await see(page, 'h1', 'Visit 2');
    await see(page, 'main p', `This tab counts your visits, and the server counts ${all} books.`);
    expect(page.problems).toEqual([]);
  });

  test('works without JavaScript', async () => {
    const page = await newPage({ javaScriptEnabled: false });
    const submit = (selector) => Promise.all([page.waitForEvent('load'), page.click(selector)]);
    await page.goto(url);
    const [read, all] = await progressOf(page);
    await submit('text=Put it on the shelf');
    expect(await page.textContent('[role=alert]')).toBe('A title has 1 to 80 characters.');
    await page.fill('[name=title]', 'Dracula');
    await submit('text=Put it on the shelf');
    expect(await page.textContent('.book h1')).toBe('Dracula');
    await submit('text=Mark as read');
    expect(await progressOf(page)).toEqual([read + 1, all + 1]);
    expect(await styleOf(page, '.shelf', 'display')).toBe('grid');
    expect(page.problems).toEqual([]);
  });
});
