import { CLI } from './project.mjs';
import { run, start } from './serve.mjs';

export const runCli = (cwd, args, options) => run(process.execPath, [CLI, ...args], { cwd, ...options });
export const startCli = (cwd, args, options) =>
  start(process.execPath, [CLI, ...args], { cwd, env: { PORT: 0 }, ...options });
