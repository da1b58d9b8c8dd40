import { use } from 'react';
import { renderToReadableStream } from 'react-dom/server.node';
import { injectRSCPayload } from 'rsc-html-stream/server';

export async function renderWebHtml(flight: ReadableStream, createFromReadableStream, options) {
  const [toRender, toInline] = flight.tee();
  let payload;
  // Read inside the render, or React leaves chunk and stylesheet links out of the HTML.
  const Page = () => use((payload ??= createFromReadableStream(toRender))).root;
  const html = await renderToReadableStream(<Page />, options);
  return html.pipeThrough(injectRSCPayload(toInline));
}
