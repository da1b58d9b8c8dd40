import { fromBase64, openStream, utf8 } from '../bytes.js';
import { INLINE_PAYLOAD } from '../protocol.js';

type Piece = string | [base64: string];

/** The Flight stream that the server wrote into this page's scripts. */
export function readInlinePayload(): ReadableStream<Uint8Array> {
  const [stream, controller] = openStream();
  const pieces = ((self as { [INLINE_PAYLOAD]?: Piece[] })[INLINE_PAYLOAD] ??= []);
  const take = (piece: Piece): number => {
    controller.enqueue(typeof piece === 'string' ? utf8(piece) : fromBase64(piece[0]));
    return 0;
  };
  pieces.splice(0).forEach(take);
  pieces.push = take;
  if (document.readyState === 'loading') addEventListener('DOMContentLoaded', () => controller.close());
  else controller.close();
  return stream;
}
