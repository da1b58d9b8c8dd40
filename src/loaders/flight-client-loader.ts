// Hangs the client references on React's Flight client, so they belong to exactly the entries that can load them.
import { LIST_LOADER } from '../bundler/paths.js';

export default function flightClientLoader(code: string): string {
  return `${code}\nrequire("!!${LIST_LOADER}?name=root!");\n`;
}
