// Runs the build in workerd, the runtime of Cloudflare Workers, with the settings in wrangler.json.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { workerdCommand } from './local/workerd.mjs';

const root = fileURLToPath(new URL('.', import.meta.url));
const wrangler = JSON.parse(readFileSync(new URL('wrangler.json', import.meta.url), 'utf8'));
const [command, args] = workerdCommand(root, wrangler, Number(process.env.PORT ?? 3000));

const workerd = spawn(command, args, { stdio: ['ignore', 'pipe', 'inherit'] });
createInterface(workerd.stdout).on('line', (line) => {
  const isReady = line.startsWith('{"event":"listen"');
  console.log(isReady ? `Departures is running at http://localhost:${JSON.parse(line).port}` : line);
});
workerd.on('exit', (code) => (process.exitCode = code ?? 0));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => workerd.kill(signal));
