import { createFromReadableStream, getClientEntryUrl } from '@vitejs/plugin-rsc/ssr';
import { renderWebHtml } from '../peer/web-html';

export const renderHtml = (flight: ReadableStream) =>
  renderWebHtml(flight, createFromReadableStream, { bootstrapModules: [getClientEntryUrl()] });
