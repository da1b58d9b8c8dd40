import type { Payload } from '../protocol.js';
import { createTemporaryReferenceSet, decodeAction, decodeFormState, decodeReply } from '../rsc/flight.js';
import { HttpError, malformed } from '../rsc/http-error.js';

/** React's own limit for bound arguments. */
const MAX_ARGUMENTS = 1000;

function refuse(error: unknown): never {
  throw error instanceof HttpError ? error : malformed();
}

export interface Call {
  temporaryReferences: object;
  run(): Promise<unknown>;
}

/** Decodes a call from the browser helper. */
export async function decodeCall(
  action: (...args: unknown[]) => Promise<unknown>,
  body: FormData | string,
): Promise<Call> {
  const temporaryReferences = createTemporaryReferenceSet();
  const args = await decodeReply<unknown>(body, { temporaryReferences }).catch(refuse);
  if (!Array.isArray(args) || args.length > MAX_ARGUMENTS) throw malformed();
  return { temporaryReferences, run: async () => action(...args) };
}

/** Runs the action of a form that was posted without JavaScript. */
export async function submitForm(body: FormData | string): Promise<Payload['formState']> {
  if (typeof body === 'string') throw malformed();
  const action = await decodeAction(body).catch(refuse);
  // Decoded first, so that a malformed state cannot turn an action that has run into a refusal.
  await decodeFormState(undefined, body).catch(refuse);
  return decodeFormState(await action(), body);
}
