import { createFromReadableStream, getBootstrapAssets } from 'flightpack/ssr';
import type { ReactFormState } from 'react-dom/client';
import { renderToReadableStream } from 'react-dom/server';
import {
  unstable_routeRSCServerRequest as routeRSCServerRequest,
  unstable_RSCStaticRouter as RSCStaticRouter,
} from 'react-router';

/** A request for a document gets HTML. Navigations and server functions get `flight` as it is. */
export function toHtml(request: Request, flight: Response): Promise<Response> {
  const { bootstrapScripts, bootstrapModules } = getBootstrapAssets();
  return routeRSCServerRequest({
    request,
    serverResponse: flight,
    createFromReadableStream,
    renderHTML: async (getPayload, options) =>
      renderToReadableStream(<RSCStaticRouter getPayload={getPayload} />, {
        ...options,
        bootstrapScripts,
        bootstrapModules,
        formState: (await getPayload().formState) as ReactFormState | undefined,
        signal: request.signal,
      }),
  });
}
