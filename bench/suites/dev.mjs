import { generate, remove } from '../lib/apps.mjs';
import { check } from '../lib/check.mjs';
import { build, whileRunning } from '../lib/processes.mjs';
import { heading, number, ratios, spread, table } from '../lib/report.mjs';
import { alternate, median } from '../lib/samples.mjs';

const EDITS = {
  server: { file: 'routes/r0/Header.tsx', tag: 'header', sides: ['server'] },
  client: { file: 'routes/r0/Counter.tsx', tag: 'button', sides: ['server', 'client'] },
};
// A rebuild is short and noisy, so it takes more samples than a build.
const EDITS_PER_RUN = 3;

const timeRebuilds = (apps, runs) =>
  whileRunning('watch.mjs', apps, { mode: 'development' }, async (watchers) => {
    const samples = {};
    for (const [kind, edit] of Object.entries(EDITS)) {
      const measure = async (watcher) => (await watcher.ask(edit)).milliseconds;
      // Discarded: the first rebuilds also pay for setting up the watchers and caches.
      await alternate(watchers, 2, measure);
      samples[kind] = await alternate(watchers, runs * EDITS_PER_RUN, measure);
    }
    return samples;
  });

async function timeCachedBuilds(apps, runs) {
  const rounds = await alternate(apps, runs, async (app) => {
    remove(app, 'cache');
    return {
      cold: await build(app),
      filling: await build(app, ['--cache']),
      warm: await build(app, ['--cache']),
    };
  });
  // A warm build that lost its references would be fast too.
  await check(apps);
  const pick = (key) => rounds.map((samples) => samples.map((sample) => sample[key].seconds));
  return { cold: pick('cold'), filling: pick('filling'), warm: pick('warm') };
}

export default async function run(apps, { runs }) {
  const samples = { ...(await timeCachedBuilds(apps, runs)), ...(await timeRebuilds(apps, runs)) };
  // Undoes the edits, and leaves a production build for later suites.
  for (const app of apps) {
    generate(app);
    await build(app);
  }
  const of = (key, name) => median(samples[key][apps.findIndex((app) => app.name === name)] ?? []);

  heading(`Rebuilds at ${number(apps[0].routes)} routes`);
  table(
    [
      'Contender',
      'Server edit, ms',
      'Client edit, ms',
      'No cache, s',
      'Filling the cache, s',
      'Warm cache, s',
    ],
    apps.map(({ name }, index) => [
      name,
      ...Object.keys(EDITS).map((key) => spread(samples[key][index])),
      ...['cold', 'filling', 'warm'].map((key) => spread(samples[key][index], 2)),
    ]),
  );
  ratios([
    ...Object.keys(EDITS).map((kind) => ({
      label: `save to rebuilt, ${kind} component: flightpack / native`,
      value: of(kind, 'flightpack') / of(kind, 'native'),
      atMost: 1.2,
    })),
    ...apps.map(({ name }) => ({
      label: `build of ${name}: warm cache / no cache`,
      value: of('warm', name) / of('cold', name),
    })),
  ]);
}
