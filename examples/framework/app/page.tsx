export const prerender = true;

export default function Home() {
  return (
    <>
      <title>Waypoints</title>
      <h1>Every folder is a place to go</h1>
      <p>
        The time at the foot of each page tells you whether the build rendered it, or the server just now.
      </p>
      <ul>
        <li>
          <a href="/api/posts/last-ferry">An API route</a>
        </li>
        <li>
          <a href="/blog/unwritten">A post that does not exist</a>
        </li>
        <li>
          <a href="/broken">A page that throws</a>
        </li>
      </ul>
    </>
  );
}
