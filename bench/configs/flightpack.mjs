import { withRsc } from 'flightpack';
import { baseConfigs, loadBundler } from './common.mjs';

export default async function create(app, options) {
  const bundler = await loadBundler(app);
  return bundler(withRsc(await baseConfigs(app, options)));
}

export async function startDev(app) {
  const { createDevMiddleware } = await import('flightpack/dev');
  return createDevMiddleware(await create(app, { development: true }));
}
