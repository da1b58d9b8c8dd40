import { buffer } from 'node:stream/consumers';
import { App } from '../App';

/** Straight into the response: a `Request`, a `Response` or a stream adapter would only slow the peer down. */
export async function sendStream(stream: ReadableStream, res) {
  const reader = stream.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) res.write(next.value);
  res.end();
}

/** The least that a peer needs on the server: pages and actions, with no guards. */
export function createHandler({ decodeReply, loadServerAction, renderToReadableStream }, sendPage) {
  return async (req, res) => {
    const root = <App path={req.url} />;
    if (req.method === 'GET')
      return sendPage({ root }, res.setHeader('content-type', 'text/html; charset=utf-8'));

    const type = req.headers['content-type'];
    const body = new Response(await buffer(req), { headers: { 'content-type': type } });
    const args = await decodeReply(await (type.startsWith('multipart') ? body.formData() : body.text()));
    const action = await loadServerAction(req.headers['rsc-action-id']);
    const result = await action(...args);
    return sendStream(
      renderToReadableStream({ root, result }),
      res.setHeader('content-type', 'text/x-component'),
    );
  };
}
