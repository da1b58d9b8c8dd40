import { createRequestListener } from '@remix-run/node-fetch-server';
import express from 'express';
import { serve } from 'flightpack/serve';
import app from './dist/server/main.cjs';

const FLIGHT = 'text/x-component';
const staticPaths = new Set(await app.staticPaths());

/** The build wrote each of these pages twice: as HTML for a first visit, and as Flight for a navigation. */
function sendPrerendered(req, res, next) {
  if (!['GET', 'HEAD'].includes(req.method) || !staticPaths.has(req.path)) return next();
  const [file, type] = req.get('accept')?.includes(FLIGHT) ? ['index.rsc', FLIGHT] : ['index.html', 'html'];
  res
    .vary('Accept')
    .type(type)
    .sendFile(`${decodeURIComponent(req.path)}/${file}`, { root: 'dist/pages' });
}

await serve(express().use(sendPrerendered).use(createRequestListener(app.default.fetch)));
