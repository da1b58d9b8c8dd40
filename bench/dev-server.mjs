// Serves an app while it is being edited: node bench/dev-server.mjs CONTENDER [--routes N]
import { createServer } from 'node:http';
import { readApp } from './lib/cli.mjs';

const { app } = readApp();
const { startDev } = await import(`./configs/${app.config}.mjs`);
const server = createServer(await startDev(app)).listen(0, '127.0.0.1', () => {
  const { port } = server.address();
  if (process.send) process.send({ port });
  else console.log(`http://127.0.0.1:${port}/r0`);
});
process.on('disconnect', () => process.exit());
