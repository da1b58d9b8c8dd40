export default function PostNotFound() {
  return (
    <>
      <title>No such post</title>
      <h1>Nobody has written that yet</h1>
    </>
  );
}
