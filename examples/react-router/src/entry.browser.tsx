import {
  createFromReadableStream,
  createTemporaryReferenceSet,
  encodeReply,
  setServerCallback,
} from 'flightpack/browser';
import { startTransition } from 'react';
import { hydrateRoot, type ReactFormState } from 'react-dom/client';
import {
  unstable_createCallServer as createCallServer,
  unstable_getRSCStream as getRSCStream,
  unstable_RSCHydratedRouter as RSCHydratedRouter,
  type unstable_RSCPayload as RSCPayload,
} from 'react-router/dom';

// React Router sends each server function call, so that it can revalidate and follow redirects.
setServerCallback(createCallServer({ createFromReadableStream, createTemporaryReferenceSet, encodeReply }));

async function start() {
  const payload = await createFromReadableStream<RSCPayload>(getRSCStream());
  const formState = (payload.type === 'render' ? await payload.formState : null) as ReactFormState | null;
  const router = <RSCHydratedRouter payload={payload} createFromReadableStream={createFromReadableStream} />;
  startTransition(() => void hydrateRoot(document, router, { formState }));
}

start();
