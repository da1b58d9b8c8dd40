import { getTimetable } from '../flights';
import { getPinned } from '../pinned';

export async function Board() {
  const { flights, fetchedAt } = await getTimetable();
  // Read outside the cached function, since each visitor has their own.
  const pinned = getPinned();
  return (
    <>
      <title>Departures</title>
      <h1>Departures</h1>
      <nav className="board">
        {flights.map(({ code, city, time }) => (
          <a key={code} href={`/flights/${code}`}>
            {time}
            <span>
              {city}
              {code === pinned && <mark>Pinned</mark>}
            </span>
            <small>{code}</small>
          </a>
        ))}
      </nav>
      <small>
        Timetable cached at{' '}
        <time dateTime={fetchedAt.toISOString()}>{fetchedAt.toISOString().slice(11, 19)} UTC</time>
      </small>
    </>
  );
}
