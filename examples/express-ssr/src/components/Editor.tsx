'use client';
import * as Tabs from '@radix-ui/react-tabs';
import { useActionState, useState } from 'react';
import { createNote } from '../actions';
import { Prose } from './TextSize';
import './editor.css';

export function Editor() {
  const [draft, save, isSaving] = useActionState(createNote, { title: '', body: '' });
  const [preview, setPreview] = useState(draft.body);
  return (
    <form action={save} className="editor">
      <input name="title" aria-label="Title" placeholder="Title" defaultValue={draft.title} />
      <Tabs.Root defaultValue="write">
        <Tabs.List aria-label="Editor">
          <Tabs.Trigger value="write">Write</Tabs.Trigger>
          <Tabs.Trigger value="preview">Preview</Tabs.Trigger>
        </Tabs.List>
        <Tabs.Content value="write" forceMount tabIndex={-1}>
          <textarea
            name="body"
            aria-label="Text"
            placeholder="What is on your mind?"
            rows={10}
            defaultValue={draft.body}
            onChange={(event) => setPreview(event.target.value)}
          />
        </Tabs.Content>
        <Tabs.Content value="preview">
          <Prose>{preview || 'Nothing to preview yet.'}</Prose>
        </Tabs.Content>
      </Tabs.Root>
      {draft.error && <p role="alert">{draft.error}</p>}
      <button disabled={isSaving}>Save note</button>
    </form>
  );
}
