import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { onCleanup } from './project.mjs';

/** Resolves with the first truthy result of `check`. */
export async function until(check, timeout = 30_000) {
  const deadline = Date.now() + timeout;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${check}`);
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a program and waits until it prints a match of `ready`, by default its URL. */
export async function start(
  command,
  args,
  { env, cwd, input, ready = /http:\/\/(?:localhost|127\.0\.0\.1):\d+/ } = {},
) {
  // In a group of its own, so that what it starts ends with it.
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, NODE_ENV: undefined, FORCE_COLOR: undefined, NO_COLOR: '1', ...env },
    detached: true,
  });
  // Otherwise it stays open, so a program that reads it hangs.
  if (input !== undefined) child.stdin.end(input);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'close');
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const kill = () => isRunning() && process.kill(-child.pid, 'SIGKILL');
  const stop = async () => {
    kill();
    await exited;
    process.off('exit', kill);
  };
  process.setMaxListeners(0).on('exit', kill);
  onCleanup(stop);
  await until(() => ready.test(output) || !isRunning(), Number(process.env.START_TIMEOUT ?? 110_000)).catch(
    () => {},
  );
  if (!ready.test(output)) throw new Error(`${command} did not start:\n${output}`);
  return { url: ready.exec(output)[0], output: () => output, isRunning, stop, pid: child.pid, exited };
}

/** Runs a program to its end. */
export async function run(command, args, options) {
  const { exited, output } = await start(command, args, { ...options, ready: /^/ });
  const [code] = await exited;
  return { code, output: stripVTControlCharacters(output()) };
}

export function serve({ root }, { entry, publicPath = '/', env, nodeArgs = [] } = {}) {
  const file = [entry ?? 'main.js', 'main.mjs']
    .map((name) => join(root, 'dist/server', name))
    .find(existsSync);
  const script = fileURLToPath(new URL('run-server.mjs', import.meta.url));
  return start(process.execPath, [...nodeArgs, script, file, join(root, 'dist/client'), publicPath], { env });
}

export const getText = async (url, init) => (await fetch(url, init)).text();

/** What a reader would see of an HTML response. */
export const visibleText = (html) => html.replace(/<script.*?<\/script>/gs, '').replace(/<[^>]*>/g, '');

export const idOf = ({ serverManifest }, name) =>
  Object.keys(serverManifest).find((id) => serverManifest[id].name === name);

export const callAction = (url, id, args = [], headers = {}) =>
  fetch(url, { method: 'POST', headers: { 'rsc-action-id': id, ...headers }, body: JSON.stringify(args) });

const unescapeHtml = (text) =>
  text
    .replaceAll('&quot;', '"')
    .replaceAll('&#x27;', "'")
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&amp;', '&');

/** The hidden fields of the form with this id, as a browser without JavaScript would post them. */
export function formFields(html, id) {
  const [form] = new RegExp(`<form[^>]* id="${id}".*?</form>`, 's').exec(html);
  const data = new FormData();
  for (const [, name, value = ''] of form.matchAll(
    /<input type="hidden" name="([^"]*)"(?: value="([^"]*)")?/g,
  ))
    data.append(unescapeHtml(name), unescapeHtml(value));
  return data;
}
