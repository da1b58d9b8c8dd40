import * as flight from 'react-server-dom-rspack/server.node';
import { createHandler, sendStream } from '../peer/handler';
import { Bootstrap } from './bootstrap';
import { renderHtml } from './html-web';

export default createHandler(flight, async (payload, res) =>
  sendStream(await renderHtml(flight.renderToReadableStream(payload), Bootstrap.entryJsFiles), res),
);
