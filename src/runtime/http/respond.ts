// The core that both adapters share: one request in, one response out.
import type { ReactNode } from 'react';
import { randomHex } from '../bytes.js';
import { manifests } from '../manifests.js';
import {
  ACTION_HEADER,
  BUILD_HEADER,
  FLIGHT_QUERY_KEY,
  FLIGHT_TYPE,
  TAB_HEADER,
  type Payload,
} from '../protocol.js';
import { loadServerAction } from '../rsc/flight.js';
import { HttpError } from '../rsc/http-error.js';
import { Redirect } from '../rsc/request.js';
import { newScope, scopes, type RequestState, type Scope } from '../rsc/scope.js';
import { decodeCall, submitForm } from './actions.js';
import { applyCookies } from './cookies.js';
import type { Exchange, Renderers } from './exchange.js';
import { checkOrigin, MAX_BODY_BYTES, publicUrl, readBody } from './guards.js';
import { checkRenderOptions, type RenderOptions, type Root } from './options.js';
import { pageOf } from './page.js';
import { hasBody, Reply } from './reply.js';
import { sendFlight } from './send-flight.js';
import { sendFailure, sendPage } from './send-page.js';

const { buildId } = manifests;

/** The page that follows an action shows what a new request would: after a sign-out, no user. */
function catchUpWithAction(state: RequestState): void {
  scopes.getStore()!.memo.clear();
  const setCookies = state.headers?.getSetCookie() ?? [];
  if (setCookies.length > 0) applyCookies(state.request(), setCookies);
}

async function answerCall(reply: Reply, renderers: Renderers, id: string, root: ReactNode): Promise<void> {
  // An unknown id is refused before the body is read.
  const action = await loadServerAction(id);
  const { run, temporaryReferences } = await decodeCall(
    action,
    await readBody(reply.exchange, reply.options),
    reply.options.maxBodyBytes ?? MAX_BODY_BYTES,
  );
  let result = run();
  await result.catch((error: unknown) => {
    if (error instanceof HttpError) throw error;
    reply.reportAlways(error);
    if (error instanceof Redirect) result = Promise.resolve();
    else reply.state.status = 500;
  });
  if (reply.isDisconnected) return;
  catchUpWithAction(reply.state);
  // The caller is waiting for the result.
  if (!hasBody('POST', reply.state.status)) reply.state.status = 200;
  // A tab of another build could not load this build's components. It gets the result, and reloads.
  const isOtherBuild = (reply.exchange.header(BUILD_HEADER) ?? buildId) !== buildId;
  sendFlight(
    reply,
    renderers,
    { buildId, marksEnd: true, result, ...(!reply.redirect && !isOtherBuild && { root }) },
    temporaryReferences,
  );
}

async function answer(reply: Reply, renderers: Renderers, root: Root, scope: Scope): Promise<void> {
  const { exchange, options, state } = reply;
  const { method } = exchange;
  checkRenderOptions(options);
  if (method !== 'GET' && method !== 'HEAD' && method !== 'POST')
    throw new HttpError(405, 'Method Not Allowed');
  state.url = publicUrl(exchange, options);
  const { entry = manifests.defaultEntry } = options;
  const wantsFlight =
    method === 'POST'
      ? exchange.header(ACTION_HEADER) !== undefined
      : exchange.header('accept')?.includes(FLIGHT_TYPE);
  // The name is in the URL and in no header, so that every cache keeps an outlet's answer apart from the page's.
  if (wantsFlight && exchange.path.includes(`${FLIGHT_QUERY_KEY}=`))
    state.outlet = new URL(exchange.path, 'http://x').searchParams.get(FLIGHT_QUERY_KEY) || undefined;
  if (manifests.secrets.length > 0 && !reply.runner?.prerender)
    state.tab = exchange.header(TAB_HEADER) ?? randomHex(12);
  const payload: Payload = {
    buildId,
    marksEnd: true,
    ...(!wantsFlight && { url: state.url.replace(/^\w+:\/\/[^/]*/, '') }),
    ...(state.tab && { tab: state.tab }),
    ...(state.outlet && { outlet: state.outlet }),
    root: pageOf(root, reply),
    ...(entry !== manifests.defaultEntry && { entry }),
    ...(reply.runner?.prerender?.withServer === false && { prerendered: true }),
  };

  if (method === 'POST') {
    checkOrigin(exchange, state.url, options);
    const id = exchange.header(ACTION_HEADER);
    if (id !== undefined) return answerCall(reply, renderers, id, payload.root);
  } else if (wantsFlight) {
    return sendFlight(reply, renderers, payload);
  }
  if (!renderers.html)
    throw new HttpError(
      406,
      `This server was built with \`ssr: false\`, so it only answers \`Accept: ${FLIGHT_TYPE}\`.`,
    );
  if (method === 'POST') {
    payload.formState = await submitForm(await readBody(exchange, options)).catch((error: unknown) => {
      if (!(error instanceof HttpError)) reply.reportAlways(error);
      throw error;
    });
    catchUpWithAction(state);
  }
  if (reply.isDisconnected) return;
  scope.nonce = options.nonce;
  scope.holdsStyles = reply.runner?.prerender?.inlinesStyles;
  sendPage(reply, renderers, payload);
}

/** Answers through `exchange`, whatever goes wrong. */
export function respond(exchange: Exchange, renderers: Renderers, root: Root, options: RenderOptions): void {
  let request: Request | undefined;
  const state: RequestState = {
    url: '',
    status: exchange.status,
    request: () => (request ??= exchange.toRequest(state.url)),
  };
  const scope = { ...newScope(), request: state };
  const reply = new Reply(exchange, state, options);
  scopes.run(scope, () =>
    answer(reply, renderers, root, scope).catch((error: unknown) => sendFailure(reply, renderers, error)),
  );
}
