export type ServerCallback = (id: string, args: unknown[]) => Promise<unknown>;

let custom: ServerCallback | undefined;
let standard: ServerCallback | undefined;

/** Sends every server function call through your own transport. */
export function setServerCallback(callback: ServerCallback): void {
  custom = callback;
}

/** For `hydrate` and `fetchRsc`, which know where calls should go unless the app says otherwise. */
export function setStandardCallback(callback: ServerCallback): void {
  standard = callback;
}

export const customCallback = (): ServerCallback | undefined => custom;

/** Calls the server function with this id. */
export async function callServer(id: string, args: unknown[]): Promise<unknown> {
  const callback = custom ?? standard;
  if (!callback)
    throw new Error(
      'flightpack: call hydrate(), fetchRsc() or setServerCallback() before a server function.',
    );
  return callback(id, args);
}
