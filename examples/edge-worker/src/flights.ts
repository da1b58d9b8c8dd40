const FLIGHTS = [
  { code: 'FP101', city: 'Lisbon', time: '09:15', gate: 'A4' },
  { code: 'FP204', city: 'Reykjavík', time: '10:40', gate: 'B12' },
  { code: 'FP317', city: 'Nairobi', time: '12:05', gate: 'C7' },
  { code: 'FP422', city: 'Osaka', time: '13:30', gate: 'D1' },
];

/** Stands in for a call to a slow service. */
const delay = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** All visitors of one worker instance share the result for a minute. */
export async function getTimetable() {
  'use cache; ttl=60000';
  await delay(150);
  return { fetchedAt: new Date(), flights: FLIGHTS.map(({ code, city, time }) => ({ code, city, time })) };
}

/** Gates change at short notice, so this is never cached. */
export async function getGate(code: string) {
  await delay(600);
  return FLIGHTS.find((flight) => flight.code === code)?.gate;
}
