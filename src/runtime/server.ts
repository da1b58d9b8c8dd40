export {
  createTemporaryReferenceSet,
  decodeAction,
  decodeFormState,
  decodeReply,
  loadServerAction,
  renderToReadableStream,
} from './rsc/flight.js';
export { getRequest, getResponseHeaders, redirect, setStatus } from './rsc/request.js';
