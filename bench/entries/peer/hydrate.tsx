import { startTransition } from 'react';
import { hydrateRoot } from 'react-dom/client';
import { rscStream } from 'rsc-html-stream/client';

/** The least that a peer needs in the browser: hydration and actions, with no router. */
export async function hydrate({ createFromFetch, createFromReadableStream, encodeReply, setServerCallback }) {
  let root;
  setServerCallback(async (id, args) => {
    const request = { method: 'POST', headers: { 'rsc-action-id': id }, body: await encodeReply(args) };
    const payload = await createFromFetch(fetch(location.href, request));
    startTransition(() => root.render(payload.root));
    return payload.result;
  });
  const payload = await createFromReadableStream(rscStream);
  startTransition(() => void (root = hydrateRoot(document, payload.root)));
}
