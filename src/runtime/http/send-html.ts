import { entryAssets, manifests } from '../manifests.js';
import type { Payload } from '../protocol.js';
import { scopes } from '../rsc/scope.js';
import type { Renderers } from './exchange.js';
import type { Sink } from './flows.js';
import { PageStyles } from './styles.js';
import { PageWriter } from './page-writer.js';
import { tolerateReportedRejections } from './rejections.js';
import type { Reply } from './reply.js';

export interface HtmlJob {
  payload: Payload;
  /** `false` for a page that needs no scripts, and so no payload. */
  hydrates: boolean;
  status?: number;
  onShellError(error: unknown): void;
}

export function sendHtml(
  reply: Reply,
  renderers: Renderers,
  { payload, hydrates, status, onShellError }: HtmlJob,
): void {
  const { nonce, entry, waitForAll = false } = reply.options;
  const prerender = reply.runner?.prerender;
  const { styles, holdsStyles } = scopes.getStore()!;
  const page = new PageWriter(
    () => reply.startOrRedirect('text/html', status),
    nonce,
    holdsStyles ? undefined : new PageStyles(styles, nonce),
  );
  reply.onLateRedirect = (location) => page.redirect(location);

  // After a failure, an error page may own the response.
  let hasFailed = false;
  const fail = (error: unknown): void => {
    if (hasFailed) return;
    hasFailed = true;
    if (reply.hasStarted) reply.breakOff(error);
    else onShellError(error);
  };
  const endStream = (): void => void (hasFailed || page.endStream());

  const htmlSink: Sink = { write: (bytes) => hasFailed || page.html(bytes), end: endStream, fail };
  const options = {
    entry: hydrates ? entry : null,
    nonce,
    formState: payload.formState,
    waitForAll: waitForAll || Boolean(prerender),
    onError: reply.report,
  };
  const { input } = reply.add(() => renderers.html!(options, htmlSink));
  const flightSink: Sink = {
    write(bytes) {
      if (hasFailed) return true;
      // A copy, since typed arrays in the tree are views of what React is given.
      prerender?.onPayload(new Uint8Array(bytes));
      const hasRoom = !hydrates || page.payload(bytes);
      input.write(bytes);
      return hasRoom;
    },
    end() {
      prerender?.onEnd({
        styles: [...styles],
        publicPath: manifests.publicPath,
        bootstrap: entryAssets(entry).scripts,
      });
      input.end();
      endStream();
    },
    fail,
  };
  const onError = (error: unknown): string => {
    tolerateReportedRejections();
    return reply.report(error);
  };
  reply.add(() => renderers.flight(payload, { onError, temporaryReferences: undefined }, flightSink));
}
