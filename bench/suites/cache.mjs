import { remove } from '../lib/apps.mjs';
import { check } from '../lib/check.mjs';
import { build } from '../lib/processes.mjs';
import { heading, number, spread, table } from '../lib/report.mjs';
import { alternate } from '../lib/samples.mjs';

export default async function run(apps, { runs }) {
  const rounds = await alternate(apps, runs, async (app) => {
    remove(app, 'cache');
    return [await build(app), await build(app, ['--cache']), await build(app, ['--cache'])];
  });
  // A warm build that lost its references would be fast too.
  await check(apps);
  heading(`Production builds with a persistent cache, at ${number(apps[0].routes)} routes`);
  table(
    ['Contender', 'No cache, s', 'Filling the cache, s', 'Warm cache, s'],
    apps.map(({ name }, index) => [
      name,
      ...[0, 1, 2].map((step) =>
        spread(
          rounds[index].map((round) => round[step].seconds),
          2,
        ),
      ),
    ]),
  );
}
