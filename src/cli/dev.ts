import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { createDevMiddleware } from '../dev/index.js';
import { listFiles, sendFile } from '../serve/files.js';
import { listen } from '../serve/listen.js';
import { portOf } from '../serve/options.js';
import type { Arguments } from './arguments.js';
import { createCompiler } from './compiler.js';

export async function dev(args: Arguments): Promise<void> {
  const { host = '127.0.0.1' } = args;
  const port = portOf(args);
  const [compiler] = await createCompiler(args, 'development');
  const middleware = createDevMiddleware(compiler, { allowedHosts: [host] });
  const server = createServer((req, res) => {
    // Listed each time, since files come and go.
    if (!existsSync('public') || !sendFile(listFiles('public', '/', false), req, res)) middleware(req, res);
  });
  console.log(`Serving at ${await listen(server, port, host)}`);
}
