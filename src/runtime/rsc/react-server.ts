import '../async-storage.js';

export {
  createTemporaryReferenceSet,
  decodeAction,
  decodeFormState,
  decodeReply,
  registerClientReference,
  registerServerReference,
  renderToPipeableStream,
  renderToReadableStream,
} from 'react-server-dom-webpack/server';
