export default function NotFound() {
  return (
    <>
      <title>Not found</title>
      <h1>Off the map</h1>
    </>
  );
}
