import { connect, getPage, inParallel } from '../lib/http.mjs';
import { whileServing } from '../lib/processes.mjs';
import { heading, number, ratios, spread, table } from '../lib/report.mjs';
import { alternate, median } from '../lib/samples.mjs';

// Enough that a server which waits on timers is still kept busy.
const CONNECTIONS = 32;

async function requestsPerSecond({ app, port }, seconds) {
  const client = connect(port);
  const started = performance.now();
  const elapsed = () => (performance.now() - started) / 1000;
  let count = 0;
  await inParallel(
    CONNECTIONS,
    () => elapsed() < seconds,
    () => getPage(client, count++ % app.routes),
  ).finally(client.close);
  return count / elapsed();
}

export default async function run(apps, { runs, seconds }) {
  const samples = await whileServing(apps, async (servers) => {
    const measure = (server) => requestsPerSecond(server, seconds);
    // Discarded: these load the routes and warm up the JIT.
    await alternate(servers, 2, measure);
    return alternate(servers, runs, measure);
  });
  const of = (name) => median(samples[apps.findIndex((app) => app.name === name)] ?? []);
  const versus = (name, peer, atLeast) => ({
    label: `requests/s: ${name} / ${peer}`,
    value: of(name) / of(peer),
    atLeast,
  });

  heading(`Streamed SSR at ${number(apps[0].routes)} routes`);
  table(
    ['Contender', 'Streams', 'Requests/s'],
    apps.map(({ name }, index) => [
      name,
      ['flightpack', 'native-node'].includes(name) ? 'Node' : 'Web',
      spread(samples[index]),
    ]),
  );
  ratios([
    versus('flightpack', 'native'),
    versus('flightpack', 'native-node', 1.1),
    versus('flightpack', 'vite'),
    versus('flightpack-edge', 'native', 1.1),
  ]);
}
