import { manifests } from '../manifests.js';

/** The first encrypts, and all decrypt. */
export function activeSecrets(): string[] {
  // Through `globalThis`, so that no bundler writes the value into the code.
  const fromEnvironment = globalThis.process?.env?.FLIGHTPACK_SECRET;
  return fromEnvironment ? fromEnvironment.split(',').map((secret) => secret.trim()) : manifests.secrets;
}
