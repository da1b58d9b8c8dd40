// In a build for Node, node-renderers.ts takes the place of this file, since Web streams are slow there.
import type { Renderers } from '../http/exchange.js';
import { readInto } from '../http/flows.js';
import { clientManifest } from '../rsc/flight.js';
import { renderToReadableStream } from '../rsc/react-server.js';
import { renderHtml } from '../ssr/web-bridge.js';

const BUFFER_BYTES = 64 * 1024;

export const renderers: Renderers = {
  flight(payload, options, sink) {
    const controller = new AbortController();
    const stream = renderToReadableStream(payload, clientManifest, { ...options, signal: controller.signal });
    return { resume: readInto(stream, sink, BUFFER_BYTES), abort: (reason) => controller.abort(reason) };
  },
  html: renderHtml,
};
