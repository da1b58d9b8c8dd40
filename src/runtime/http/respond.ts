// The core that both adapters share: one request in, one response out.
import { createElement, type ReactNode } from 'react';
import { entryAssets, manifests } from '../manifests.js';
import { ACTION_HEADER, BUILD_HEADER, FLIGHT_TYPE, type Payload } from '../protocol.js';
import { loadServerAction } from '../rsc/flight.js';
import { HttpError } from '../rsc/http-error.js';
import { Redirect } from '../rsc/request.js';
import { newScope, scopes, type RequestState, type Scope } from '../rsc/scope.js';
import { linkPageStyles, linkSheets } from '../rsc/styles.js';
import { decodeCall, submitForm } from './actions.js';
import { applyCookies } from './cookies.js';
import type { Exchange, Renderers } from './exchange.js';
import { checkOrigin, publicUrl, readBody } from './guards.js';
import { checkRenderOptions, type RenderOptions, type Root } from './options.js';
import { hasBody, Reply } from './reply.js';
import { sendFlight } from './send-flight.js';
import { sendHtml } from './send-html.js';

const { buildId } = manifests;

function pageOf(root: Root, { options }: Reply): ReactNode {
  const { styles } = entryAssets(options.entry);
  function Page(): ReactNode | Promise<ReactNode> {
    linkSheets(styles.map((href) => [href, 0]));
    linkPageStyles();
    return typeof root === 'function' ? root() : root;
  }
  return createElement(Page);
}

const plainErrorPage = (digest: string): string =>
  `<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Internal Server Error</title><h1>Internal Server Error</h1><p>Digest: <code>${digest}</code></p></html>`;

function sendFailure(reply: Reply, renderers: Renderers, error: unknown): void {
  if (reply.isDisconnected) return;
  if (reply.hasStarted) return reply.breakOff(error);
  if (error instanceof HttpError)
    return reply.send(
      error.status,
      'text/plain',
      error.message,
      error.status === 405 ? [['allow', 'GET, HEAD, POST']] : [],
    );
  const digest = reply.report(error);
  if (reply.redirect) return void reply.startOrRedirect('text/plain');

  const sendPlain = (failure: unknown): void => {
    reply.report(failure);
    reply.send(500, 'text/html', plainErrorPage(digest));
  };
  try {
    const { errorPage = plainErrorPage(digest) } = reply.options;
    const page =
      reply.runner?.errorPage?.(reply.errors.get(digest)) ??
      (typeof errorPage === 'function' ? errorPage({ digest }) : errorPage);
    if (typeof page === 'string') return reply.send(500, 'text/html', page);
    reply.stop();
    const scope = { ...newScope(), request: reply.state, nonce: reply.options.nonce };
    scopes.run(scope, () =>
      sendHtml(reply, renderers, {
        payload: { buildId, root: pageOf(page, reply) },
        hydrates: false,
        status: 500,
        onShellError: sendPlain,
      }),
    );
  } catch (failure) {
    sendPlain(failure);
  }
}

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
    { buildId, result, ...(!reply.redirect && !isOtherBuild && { root }) },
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
  const payload: Payload = {
    buildId,
    root: pageOf(root, reply),
    ...(entry !== manifests.defaultEntry && { entry }),
    ...(reply.runner?.prerender?.withServer === false && { prerendered: true }),
  };

  if (method === 'POST') {
    checkOrigin(exchange, state.url, options);
    const id = exchange.header(ACTION_HEADER);
    if (id !== undefined) return answerCall(reply, renderers, id, payload.root);
  } else if (exchange.header('accept')?.includes(FLIGHT_TYPE)) {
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
  sendHtml(reply, renderers, {
    payload,
    hydrates: true,
    onShellError: (error) => sendFailure(reply, renderers, error),
  });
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
