import { Editor } from '../components/Editor';

export function NewNote() {
  return (
    <>
      <title>New note</title>
      <h1>New note</h1>
      <Editor />
    </>
  );
}
