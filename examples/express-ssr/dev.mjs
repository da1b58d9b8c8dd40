import express from 'express';
import { createDevMiddleware } from 'flightpack/dev';
import { createCompiler } from './compiler.mjs';
import { listen } from './listen.mjs';

listen(express().use(createDevMiddleware(await createCompiler('development'))));
