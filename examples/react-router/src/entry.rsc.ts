import {
  createTemporaryReferenceSet,
  decodeAction,
  decodeFormState,
  decodeReply,
  loadServerAction,
  renderToReadableStream,
} from 'flightpack/server';
import { unstable_matchRSCServerRequest as matchRSCServerRequest } from 'react-router';
import { toHtml } from './entry.ssr';
import { routes } from './routes';

export default async function handle(request: Request): Promise<Response> {
  const flight = await matchRSCServerRequest({
    request,
    routes,
    createTemporaryReferenceSet,
    decodeAction,
    decodeFormState,
    decodeReply,
    loadServerAction,
    onError: console.error,
    generateResponse: ({ payload, statusCode, headers }, options) =>
      new Response(renderToReadableStream(payload, options), { status: statusCode, headers }),
  });
  return toHtml(request, flight);
}
