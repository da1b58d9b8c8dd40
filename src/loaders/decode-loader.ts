// Turns UTF-16 into the UTF-8 that transpilers and the bundlers' parsers expect.
import { decodeSource } from '../transforms/source-text.js';

export const raw = true;

export default function decodeLoader(source: Buffer): string {
  return decodeSource(source);
}
