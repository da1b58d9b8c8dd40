// The server entry of the `flightpack` command, which points `flightpack-page` at the user's file.
import type { IncomingMessage, ServerResponse } from 'node:http';
import Root from 'flightpack-page';
import { createElement } from 'react';
import { renderRequest } from '../node.js';

const PREAMBLE = '<!DOCTYPE html><meta name="viewport" content="width=device-width, initial-scale=1"/>';

/** React writes a doctype only for an `<html>`, and with none the browser would fall back to quirks mode. */
function addMissingDoctype(res: ServerResponse): void {
  let isFirst = true;
  for (const method of ['write', 'end'] as const) {
    const original = res[method].bind(res) as (chunk?: unknown) => never;
    res[method] = (chunk?: unknown) => {
      const isPage = isFirst && chunk && String(res.getHeader('content-type')).startsWith('text/html');
      isFirst = false;
      if (
        !isPage ||
        Buffer.from(chunk as string)
          .toString('utf8', 0, 9)
          .toUpperCase() === '<!DOCTYPE'
      )
        return original(chunk);
      return original(Buffer.concat([Buffer.from(PREAMBLE), Buffer.from(chunk as string)]));
    };
  }
}

export default function handle(req: IncomingMessage, res: ServerResponse): unknown {
  // Browsers ask for it by themselves, and the root would be rendered once more for each visit.
  if (req.url === '/favicon.ico') return res.writeHead(204).end();
  addMissingDoctype(res);
  return renderRequest(req, res, createElement(Root));
}
