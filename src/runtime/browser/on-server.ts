// Takes the place of `flightpack/browser` in the server bundle, so that client components can import it.
import type * as browser from '../browser.js';

const onlyInBrowser = (name: string) => (): never => {
  throw new Error(
    `flightpack: ${name}() only works in the browser. Call it from an event handler or an effect.`,
  );
};

export const callServer = onlyInBrowser('callServer');
export const createFromFetch = onlyInBrowser('createFromFetch');
export const createFromReadableStream = onlyInBrowser('createFromReadableStream');
export const createTemporaryReferenceSet = onlyInBrowser('createTemporaryReferenceSet');
export const encodeReply = onlyInBrowser('encodeReply');
export const fetchRsc = onlyInBrowser('fetchRsc');
export const hydrate = onlyInBrowser('hydrate');
export const navigate = onlyInBrowser('navigate');
export const refresh = onlyInBrowser('refresh');

// These are often called while a module loads or a component renders, and have nothing to do here.
export const createServerReference: typeof browser.createServerReference = () => callServer;
export const prefetch: typeof browser.prefetch = () => {};
export const setServerCallback: typeof browser.setServerCallback = () => {};
