import { idsOf } from '../manifests/ids.js';
import { applyDirectives } from './apply-directives.js';
import { exportSpelling, quote } from './ast.js';
import { reExport, type Boundary } from './boundary.js';
import { cacheDirective, inlineServerDirective, rejectInlineServerFunction } from './built-in-directives.js';
import { rejectClientOnlyApis } from './client-only-apis.js';
import { clientProxy } from './client-proxy.js';
import type { DirectiveDefinition } from './define-directive.js';
import { detachFromBarrel, isBarrel, readExports, type ModuleExports, type StarExport } from './exports.js';
import { findDirectives, isDirective, type FoundDirective } from './find-directives.js';
import { linkStyles } from './link-styles.js';
import { createPrefilter, SERVER_DIRECTIVES, type Prefilter } from './prefilter.js';
import { registerServerModule, serverStub } from './server-module.js';
import { SourceModule, type ModuleOptions } from './source-module.js';
import type { Environment, Facts, SourceMap } from './types.js';

export interface CompileOptions extends ModuleOptions {
  directives: DirectiveDefinition[];
  cacheRuntime: string;
  callServerImportSource: string;
  sourceMap: boolean;
  /** Asked only of a barrel: whether the files behind it may load by themselves. */
  splitsBarrel?: () => boolean;
  /** Set for the target of an `export *`, which is compiled under the directive of the module that names it. */
  inherited?: Inherited | undefined;
}

export interface Inherited {
  directive: 'client' | 'server';
  /** For `export * from`, as opposed to `export * as`: the path of the module that gains the exports. */
  mergedInto?: string | undefined;
}

export interface Compiled {
  code: string;
  map?: SourceMap | undefined;
  facts: Facts;
}

/** A parsed module. Compiling has two steps, since the targets of its `export *` may take time to resolve. */
export interface Analysis {
  module: SourceModule;
  exports: ModuleExports;
  /** The boundary that its exports cross, if this environment has to know each of them. */
  boundary: 'client' | 'server' | undefined;
  usesCustomDirective: boolean;
  /** Returns nothing if the module stays as it is. */
  compile(starRequest: (star: StarExport) => string): Compiled | undefined;
}

const prefilters = new Map<string, Prefilter>();

export function prefilterFor(environment: Environment, directives: DirectiveDefinition[]): Prefilter {
  const names = [...SERVER_DIRECTIVES, ...directives.map(({ name }) => name)];
  const key = [environment, ...names].join();
  if (!prefilters.has(key)) prefilters.set(key, createPrefilter(environment, names));
  return prefilters.get(key)!;
}

function parse(code: string, options: CompileOptions): SourceModule | undefined {
  const prefilter = prefilterFor(options.environment, options.directives);
  if (!options.inherited && !prefilter.matches(code)) return undefined;
  try {
    return new SourceModule(code.replace(/^\uFEFF/, '').replace(/^#!/, '//'), options);
  } catch (error) {
    if (options.inherited || prefilter.hasDirective(code)) throw error;
    return undefined;
  }
}

/** A star's target as a `"use server"` module that re-exports it, so that the target keeps its one instance. */
function reexporting(target: SourceModule, exports: ModuleExports, self: string): SourceModule {
  const names = exports.named.map(({ name }) => exportSpelling(name));
  const stars = exports.stars.map((star) => reExport(star, star.source));
  const code = ['"use server";', `export { ${names.join(', ')} } from ${quote(self)};`, ...stars].join('\n');
  return new SourceModule(code, { ...target.options, inputMap: undefined });
}

/** Returns nothing for a module with no work in it, in most cases without parsing it. */
export function analyze(code: string, options: CompileOptions, self = ''): Analysis | undefined {
  const { environment, inherited } = options;
  let module = parse(code, options);
  if (!module) return undefined;
  let exports = readExports(module);
  if (inherited?.mergedInto) exports.named = exports.named.filter(({ name }) => name !== 'default');
  if (inherited?.directive === 'server' && environment === 'rsc') {
    module = reexporting(module, exports, self);
    exports = readExports(module);
  }
  const names = ['client', 'client-entry', 'server', 'cache', ...options.directives.map(({ name }) => name)];
  const found = inherited ? [] : findDirectives(module, names);
  const has = (name: string): boolean =>
    inherited?.directive === name || found.some((directive) => directive.name === name && !directive.owner);
  const boundary = has('server') ? 'server' : has('client') && environment === 'rsc' ? 'client' : undefined;
  if (boundary === 'client' && isBarrel(module) && options.splitsBarrel?.())
    exports = detachFromBarrel(exports);
  const parsed = module;

  const compile = (starRequest: Boundary['starRequest']): Compiled | undefined => {
    const { facts } = parsed;
    const ids =
      boundary === 'client' && inherited?.mergedInto
        ? idsOf(inherited.mergedInto.normalize(), options.development)
        : parsed.ids;
    const crossing: Boundary = { exports, ids, starRequest };
    if (environment === 'rsc' && has('client-entry'))
      return { code: 'export {};\n', facts: { clientEntry: true } };
    if (boundary === 'client') {
      const inline = found.find(({ name }) => name === 'server');
      if (inline) rejectInlineServerFunction((cause, cure) => parsed.fail(inline.statement, cause, cure));
      return { code: clientProxy(parsed, crossing), facts };
    }
    if (boundary === 'server' && environment !== 'rsc')
      return { code: serverStub(parsed, crossing, options.callServerImportSource), facts };
    return editInPlace(parsed, found, boundary && crossing, exports, options);
  };
  const usesCustomDirective = found.some((directive) =>
    options.directives.some(({ name }) => name === directive.name),
  );
  return { module, exports, boundary, usesCustomDirective, compile };
}

function editInPlace(
  module: SourceModule,
  found: FoundDirective[],
  serverBoundary: Boundary | undefined,
  exports: ModuleExports,
  options: CompileOptions,
): Compiled | undefined {
  const { editor, program, facts } = module;
  // The module's own directive already makes server functions of its exports.
  const isCovered = ({ name, owner }: FoundDirective): boolean =>
    name === 'server' &&
    (!owner || Boolean(serverBoundary && exports.named.some(({ value }) => value === owner)));
  const handled = found.filter((directive) => !isCovered(directive));
  if (handled.length > 0) {
    applyDirectives(
      module,
      handled,
      [inlineServerDirective(options.runtime), cacheDirective(options.cacheRuntime), ...options.directives],
      exports,
    );
  }
  if (serverBoundary) registerServerModule(module, serverBoundary);
  if (options.environment === 'rsc') {
    rejectClientOnlyApis(module);
    linkStyles(module, exports);
  }
  if (!editor.changed && !facts.bareImports) return undefined;
  const pieces = editor.pieces(program.body.findLast(isDirective)?.end ?? 0);
  const map = options.sourceMap
    ? editor.map(pieces, options.filename, module.inputMap, !module.hidesSource)
    : undefined;
  return { code: editor.print(pieces), map, facts };
}
