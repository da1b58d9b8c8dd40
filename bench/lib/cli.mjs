import { parseArgs } from 'node:util';
import { appOf } from './apps.mjs';

export function positive(flag, text) {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${flag} takes whole numbers above zero, not "${text}".`);
  return Number(text);
}

/** Reads `CONTENDER [--routes N]` and any further options. */
export function readApp(options) {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { routes: { type: 'string', default: '100' }, ...options },
  });
  return { ...values, app: appOf(positionals[0], positive('routes', values.routes)) };
}
