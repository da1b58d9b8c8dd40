export {
  createTemporaryReferenceSet,
  decodeAction,
  decodeFormState,
  decodeReply,
  loadServerAction,
  renderToReadableStream,
} from './rsc/flight.js';
export { getOutlet, getRequest, getResponseHeaders, redirect, setStatus } from './rsc/request.js';
