import fc from 'fast-check';
import { readInto } from '../../dist/esm/runtime/http/flows.js';
import { PageWriter } from '../../dist/esm/runtime/http/page-writer.js';
import { newPage } from '../support/browser.mjs';
import { REPOSITORY, useFixtures } from '../support/project.mjs';

useFixtures();

const TRAPS = [
  '</script>',
  '</SCRIPT ',
  '<!--',
  '<script>',
  '-->',
  ']]>',
  '\uFEFF',
  '\u2028',
  '\0',
  '\r\n',
  '\\',
  '"',
  '&amp;',
  'é',
  '日',
  '😀',
  '</body></html>',
];

test('any bytes, cut anywhere, come back whole through a page that Chromium has parsed', async () => {
  const piece = fc.oneof(
    fc.constantFrom(...TRAPS).map((text) => [...Buffer.from(text)]),
    fc.array(fc.integer({ min: 0, max: 255 }), { maxLength: 4 }),
  );
  const samples = fc.sample(
    fc.tuple(fc.array(piece, { maxLength: 12 }), fc.array(fc.nat(60), { maxLength: 6 }), fc.nat(6)),
    { seed: 20261220, numRuns: 150 },
  );
  const page = await newPage();
  let html;
  await page.route('**', (route) => {
    const { pathname } = new URL(route.request().url());
    return route.fulfill(
      pathname === '/'
        ? { body: html, contentType: 'text/html; charset=utf-8' }
        : { path: `${REPOSITORY}dist/esm/runtime${pathname}` },
    );
  });

  // Ten samples to a page keep the run short.
  for (let first = 0; first < samples.length; first += 10) {
    const written = [];
    const writer = new PageWriter(() => ({ write: (text) => written.push(Buffer.from(text)), end() {} }));
    const htmlPieces = [
      '<!DOCTYPE html><html><head><link rel="icon" href="data:,"></head><body><p>a</p>',
      '<p>b</p>',
      '<p>c</p></body></html>',
    ];
    const expected = [];
    for (const [pieces, cuts, htmlAt] of samples.slice(first, first + 10)) {
      const bytes = Uint8Array.from(pieces.flat());
      const ends = [0, ...cuts.sort((a, b) => a - b), Infinity];
      ends.slice(1).forEach((end, index) => {
        if (index === htmlAt && htmlPieces.length > 0) writer.html(Buffer.from(htmlPieces.shift()));
        writer.payload(bytes.subarray(ends[index], end));
      });
      expected.push(...bytes);
    }
    for (const rest of htmlPieces) writer.html(Buffer.from(rest));
    writer.endStream();
    writer.endStream();
    html = Buffer.concat(written);
    await page.goto('http://localhost/');
    const seen = await page.evaluate(
      `import('/browser/inline-payload.js').then(async ({ readInlinePayload }) => [...new Uint8Array(await new Response(readInlinePayload()).arrayBuffer())])`,
    );
    expect(seen).toEqual(expected);
    expect(await page.locator('body > :not(script)').allTextContents()).toEqual(['a', 'b', 'c']);
  }
  expect(page.problems).toEqual([]);
});

test('chunks that React enqueues together are passed on together, so nothing can land inside a tag', async () => {
  const pieces = [
    ['<p cl', 'ass="a', '">'],
    ['</', 'p>'],
  ];
  const batches = [];
  await new Promise((end, fail) => {
    let controller;
    const next = () =>
      pieces.length > 0
        ? pieces.shift().forEach((text) => controller.enqueue(Buffer.from(text)))
        : controller.close();
    const stream = new ReadableStream({ start: (given) => void (controller = given) });
    readInto(stream, {
      write: (bytes) => (batches.push(Buffer.from(bytes).toString()), queueMicrotask(next), true),
      end,
      fail,
    });
    next();
  });
  expect(batches).toEqual(['<p class="a">', '</p>']);
});
