import * as flight from 'react-server-dom-rspack/server.node';
import { createHandler } from '../peer/handler';
import { Bootstrap } from './bootstrap';
import { sendHtml } from './html-node';

export default createHandler(flight, (payload, res) =>
  sendHtml(flight.renderToPipeableStream(payload), Bootstrap.entryJsFiles, res),
);
