import { serveWhileWatching, baseConfigs, loadBundler } from './common.mjs';

/** Nothing reads the directives here, so both sides bundle the whole app. */
export default async function create(app, options) {
  const bundler = await loadBundler(app);
  const { server, client } = await baseConfigs(app, options);
  return bundler([server, client]);
}

export const startDev = async (app) => serveWhileWatching(app, await create(app, { development: true }));
