import { rootRelative } from './manifests/ids.js';
import { callback, checkOptions, directiveList, flag, required, text } from './options.js';
import { analyze } from './transforms/compile.js';
import type { DirectiveDefinition } from './transforms/define-directive.js';
import type {
  Environment,
  FoundClientReference,
  FoundServerReference,
  SourceMap,
} from './transforms/types.js';

export type { Environment, FoundClientReference, FoundServerReference, SourceMap };

export interface TransformOptions {
  /** Absolute, or relative to `root`. */
  filename: string;
  environment: Environment;
  /** Ids come from the path below this folder. Default: the working directory. */
  root?: string;
  /** Makes readable ids. Default: false. */
  development?: boolean;
  /** The module that generated code imports its helpers from. Default: `flightpack-runtime`, for you to resolve. */
  runtime?: string;
  /** Where browser stubs import `callServer` from. Default: `flightpack/browser`. */
  callServerImportSource?: string;
  /** The source map of `code`, if a transpiler made it. */
  inputMap?: SourceMap | string;
  directives?: DirectiveDefinition[];
  /** The names that a module exports. Needed for `export * from` in a "use client" or "use server" module. */
  listExports?: (specifier: string) => string[];
}

export interface TransformResult {
  code: string;
  /** `null` if the code is unchanged, or if none of it remains. */
  map: SourceMap | null;
  clientReferences: FoundClientReference[];
  serverReferences: FoundServerReference[];
}

/** Does the loaders' work on one module of plain JavaScript, with no bundler. */
export function transform(code: string, options: TransformOptions): TransformResult {
  checkOptions('transform', options, {
    filename: required(text),
    environment: required({
      expected: '"rsc", "ssr" or "client"',
      accepts: (value) => value === 'rsc' || value === 'ssr' || value === 'client',
    }),
    root: text,
    development: flag,
    runtime: text,
    callServerImportSource: text,
    inputMap: {
      expected: 'a source map',
      accepts: (value) => typeof value === 'string' || typeof value === 'object',
    },
    directives: directiveList,
    listExports: callback,
  });
  const { filename, environment, inputMap, listExports, runtime = 'flightpack-runtime' } = options;
  const analysis = analyze(code, {
    filename,
    environment,
    inputMap,
    runtime,
    cacheRuntime: runtime,
    path: rootRelative(options.root ?? process.cwd(), filename),
    development: options.development ?? false,
    directives: options.directives ?? [],
    callServerImportSource: options.callServerImportSource ?? 'flightpack/browser',
    sourceMap: true,
  });
  if (analysis?.boundary && listExports) {
    const { named, stars } = analysis.exports;
    for (const { source, node } of stars.filter(({ name }) => name === undefined)) {
      const added = listExports(source).filter(
        (name) => name !== 'default' && !named.some((other) => other.name === name),
      );
      named.push(...added.map((name) => ({ name, node, from: { source, imported: name } })));
    }
    analysis.exports.stars = stars.filter(({ name }) => name !== undefined);
  }
  const compiled = analysis?.compile(({ node }) =>
    analysis.module.fail(
      node,
      'The names behind `export *` cannot be known without a bundler.',
      'Name the exports here or, for `export * from`, pass the `listExports` option.',
    ),
  );
  return {
    code: compiled?.code ?? code,
    map: compiled?.map ?? null,
    clientReferences: compiled?.facts.clientReferences ?? [],
    serverReferences: compiled?.facts.serverFunctions?.map(({ id, name }) => ({ id, name })) ?? [],
  };
}
