import { fileURLToPath } from 'node:url';
import { createRequestListener } from '@remix-run/node-fetch-server';
import express from 'express';
import app from './dist/server/main.cjs';

const assets = fileURLToPath(new URL('dist/client', import.meta.url));

const server = express()
  .use('/assets', express.static(assets, { immutable: true, maxAge: '1y', fallthrough: false }))
  .use(createRequestListener(app.default))
  .listen(Number(process.env.PORT ?? 3000), (error) => {
    if (error) throw error;
    console.log(`Bookshelf is running at http://localhost:${server.address().port}`);
  });
