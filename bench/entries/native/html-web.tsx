import { createFromReadableStream } from 'react-server-dom-rspack/client.node';
import { renderWebHtml } from '../peer/web-html';

export const renderHtml = (flight: ReadableStream, bootstrapScripts: string[]) =>
  renderWebHtml(flight, createFromReadableStream, { bootstrapScripts });
