// The last line of defence. It reads what each module has become, so it holds whether or not our loader ran.
import type { Module } from 'webpack';
import { splitQuery } from '../../bundler/paths.js';
import { leadingServerDirective } from '../../transforms/source-text.js';
import type { Graph } from '../graph.js';
import { mention } from '../import-guards.js';

/** An asset past this size is an image or a film, and not worth copying to look at. */
const MAX_ASSET_BYTES = 1024 * 1024;

/** An error if the module is about to be public and starts with a server directive. */
export function checkPublicModule(graph: Graph, module: Module, root: string): string | undefined {
  const isAsset = module.type.startsWith('asset');
  if (isAsset ? module.size('asset') > MAX_ASSET_BYTES : !module.type.startsWith('javascript'))
    return undefined;
  const directive = leadingServerDirective(graph.source(module));
  if (directive === undefined) return undefined;
  const [file] = splitQuery(graph.resources.get(module)!);
  const cause = `This server code would be sent to the browser, though it starts with "${directive}".`;
  const cure = isAsset
    ? 'It is imported as an asset. To show its text, read it in a server component and render that.'
    : 'Make the rule with createWebpackRscClientLoader() match this file, and import it with no `!!` prefix.';
  return `${mention(root, file, directive, cause)}\n\n${cure}`;
}
