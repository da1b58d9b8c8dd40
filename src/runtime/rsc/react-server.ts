import '../async-storage.js';

export {
  createTemporaryReferenceSet,
  decodeAction,
  decodeFormState,
  decodeReply,
  registerClientReference,
  registerServerReference,
  renderToReadableStream,
} from 'react-server-dom-webpack/server';
