// Encoding a tree costs about as much as rendering it. So the props of a shared cached element are encoded once, into
// rows with numbers of their own, and React is told that it has already written them.
import { createElement, Fragment, type ReactElement } from 'react';
import { manifests } from '../manifests.js';
import { clientManifest } from '../rsc/flight.js';
import { isSpliceable, provideRows, StartingAt } from '../rsc/flight-internals.js';
import { renderToReadableStream } from '../rsc/react-server.js';
import { newScope, scopes } from '../rsc/scope.js';

interface Rows {
  first: number;
  bytes: Uint8Array;
  /** The client references in them. */
  references: string[];
}

/** Row numbers are 31 bits. Each element gets a block of them, above those of a shell. */
const FIRST_ROW = 0x4000000;
const BLOCK_ROWS = 0x80000;
const BLOCKS = 3900;
/** No row is shorter than four bytes. */
const MAX_BYTES = 4 * BLOCK_ROWS;

const encoded = new WeakMap<object, Rows>();
const blocksIn = new WeakMap<object, Set<number>>();
let count = 0;

export async function prepareSplice({ type, props }: ReactElement<object>): Promise<void> {
  // React writes only the children of these.
  if (type === Fragment) return;
  const first = FIRST_ROW + (count++ % BLOCKS) * BLOCK_ROWS;
  const references = new Set<string>();
  const manifest = new Proxy(manifests.client, {
    get: (entries, id: string) => (references.add(id), entries[id]),
  });
  let hasFailed = false;
  const stream = scopes.run(newScope(), () =>
    renderToReadableStream(createElement(StartingAt, { flightpackFirstRow: first, value: props }), manifest, {
      onError: () => void (hasFailed = true),
    }),
  );
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  if (!hasFailed && bytes.length < MAX_BYTES)
    encoded.set(props, { first, bytes, references: [...references] });
}

/** Lets the page that is being rendered use such rows. They are sent only if it really renders their element. */
export function allowSplices(): void {
  const scope = scopes.getStore();
  // A shell is stored, and its row numbers could then meet the same ones from another instance.
  const render = scope?.sharedCache ? undefined : scope?.pageRender;
  if (!render || blocksIn.has(render) || !isSpliceable(render)) return;
  const blocks = new Set<number>();
  blocksIn.set(render, blocks);
  provideRows(render, (value) => {
    const rows = encoded.get(value);
    if (!rows || blocks.has(rows.first)) return undefined;
    blocks.add(rows.first);
    // Looking a reference up links its styles and chunks.
    for (const id of rows.references) void clientManifest[id];
    return rows;
  });
}
