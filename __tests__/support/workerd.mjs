import { workerdCommand } from '../../examples/edge-worker/local/workerd.mjs';
import { start } from './serve.mjs';

// Of Node's APIs this allows only AsyncLocalStorage, so a use of any other fails.
const WORKER = {
  main: 'dist/server/main.mjs',
  assets: { directory: 'dist/client' },
  compatibility_date: '2026-01-01',
  compatibility_flags: ['nodejs_als', 'enable_request_signal'],
};

/** Build settings for a server that workerd can run. */
export const FOR_WORKERD = {
  esm: true,
  server: (config) => void (config.target = ['webworker', 'es2022']),
};

/** Serves a built app in real workerd, with the client's output as its static assets. */
export async function serveInWorkerd({ root }) {
  const server = await start(...workerdCommand(root, WORKER, 0), { ready: /(?<="port":)\d+(?=\D)/ });
  return { ...server, url: `http://127.0.0.1:${server.url}` };
}
