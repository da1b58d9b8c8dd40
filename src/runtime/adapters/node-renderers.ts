// Not through react-server.ts, since React's edge build has no such export.
import { renderToPipeableStream } from 'react-server-dom-webpack/server';
import type { Renderers } from '../http/exchange.js';
import { pipeInto } from '../http/flows.js';
import { clientManifest } from '../rsc/flight.js';
import { renderHtml } from '../ssr/node-bridge.js';

export const renderers: Renderers = {
  flight(payload, options, sink) {
    const render = renderToPipeableStream(payload, clientManifest, options);
    return { resume: pipeInto(render, sink), abort: render.abort };
  },
  html: renderHtml,
};
