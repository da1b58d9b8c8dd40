import { AsyncResource } from 'node:async_hooks';
import { PassThrough, Writable } from 'node:stream';
import { use } from 'react';
import { renderToPipeableStream } from 'react-dom/server.node';
import { createFromNodeStream } from 'react-server-dom-rspack/client.node';

const END = '</body></html>';

/** In the form that rsc-html-stream reads in the browser. Text only, which is all that this app sends. */
const inline = (rows: string) =>
  rows &&
  `<script>(self.__FLIGHT_DATA||=[]).push(${JSON.stringify(rows).replaceAll('<', '\\u003c')})</script>`;

export function sendHtml(flight, bootstrapScripts: string[], res) {
  const decoder = new TextDecoder();
  const html: Buffer[] = [];
  let rows = '';
  let open = 2;
  let hasShell = false;
  let scheduled;

  // Once a turn of the event loop, when React cannot be in the middle of a tag.
  function flush() {
    scheduled = undefined;
    if (!hasShell) return;
    const text = Buffer.concat(html.splice(0)).toString().replace(END, '') + inline(rows);
    rows = '';
    if (open > 0) res.write(text);
    else res.end(text + END);
  }

  function sink(onChunk, onEnd?) {
    const step = (done) => {
      scheduled ??= setImmediate(flush);
      done();
    };
    return new Writable({
      write: (chunk, _encoding, done) => (onChunk(chunk), step(done)),
      final: (done) => (open--, onEnd?.(), step(done)),
    });
  }

  function readFlight() {
    const input = new PassThrough();
    const result = createFromNodeStream(input);
    // Rows must arrive in the render's context, or React leaves chunk and stylesheet links out of the HTML.
    const context = new AsyncResource('flight');
    const onChunk = (chunk) => {
      rows += decoder.decode(chunk, { stream: true });
      context.runInAsyncScope(() => input.write(chunk));
    };
    flight.pipe(sink(onChunk, () => input.end()));
    return result;
  }

  let payload;
  const Page = () => use((payload ??= readFlight())).root;
  const render = renderToPipeableStream(<Page />, {
    bootstrapScripts,
    onShellReady() {
      hasShell = true;
      render.pipe(sink((chunk) => html.push(chunk)));
    },
    onShellError: (error) => res.destroy(error),
  });
}
