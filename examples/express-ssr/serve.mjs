import { fileURLToPath } from 'node:url';
import compression from 'compression';
import express from 'express';
import server from './dist/server/main.cjs';
import { listen } from './listen.mjs';

const assets = fileURLToPath(new URL('dist/client', import.meta.url));

listen(
  express()
    .use(compression())
    .use('/assets', express.static(assets, { immutable: true, maxAge: '1y', fallthrough: false }))
    .use(server.default),
);
