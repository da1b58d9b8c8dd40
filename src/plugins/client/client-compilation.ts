import type { Compilation, Module } from 'webpack';
import { report } from '../../bundler/compat.js';
import type { Link } from '../../bundler/link.js';
import {
  buildByRuntime,
  buildClientManifest,
  buildModuleMap,
  mergeServerManifests,
} from '../../manifests/build-manifests.js';
import { UNLOADED_CHUNKS } from '../../manifests/client-chunks.js';
import { digest, rootRelative } from '../../manifests/ids.js';
import type { ServerBuild } from '../../manifests/server-build.js';
import type { RuntimeManifests } from '../../manifests/types.js';
import { CSS_MODULE } from '../../transforms/prefilter.js';
import { isScript, outputHash } from '../assets.js';
import { publicPathOf } from '../configure.js';
import { Graph } from '../graph.js';
import { checkImports } from '../import-guards.js';
import { ClientStyles } from './client-styles.js';
import { buildLists, isList, listedModules, type Lists } from './lists.js';
import { integrityOf } from './integrity.js';
import { defaultEntry, entryAssets, locateParts } from './read-client-graph.js';
import { checkServerModules } from './wiring.js';

type ModuleLookup = (item: string) => Module | undefined;

/** The steps of one client compilation, in the order in which they run, for one server build. */
export class ClientCompilation {
  readonly #lists: Lists;
  #listModules: Module[] = [];
  #moduleOf: ModuleLookup = () => undefined;
  styles: ClientStyles | undefined;

  constructor(
    private readonly compilation: Compilation,
    private readonly link: Link,
    readonly build: ServerBuild,
  ) {
    this.#lists = buildLists(build, compilation.compiler);
    link.lists = this.#lists.sources;
  }

  #moduleLookup(lists: Module[]): ModuleLookup {
    const modules = listedModules(this.compilation, lists);
    return (item) => modules.get(this.#lists.requests.get(item));
  }

  /** Before chunks are split. Returns errors. */
  readGraph(): string[] {
    const graph = new Graph(this.compilation);
    const root = this.link.server.context;
    const generated = graph.find((resource) => !resource);
    this.#listModules = generated.filter((module) => isList(module, 'root') || isList(module, 'parts'));
    const problems = [...checkImports(graph, 'client'), ...checkServerModules(graph, this.build, root)];
    if (this.#listModules.length === 0 && this.#lists.requests.size > 0) {
      // An entry that failed to compile imports nothing, and has an error of its own.
      if (this.compilation.errors.length > 0) return problems;
      return [
        ...problems,
        "no client entry imports React's Flight client, so nothing could load the client components and styles. Add `import { hydrate } from 'flightpack/browser'; hydrate();` to the entry.",
      ];
    }
    this.#moduleOf = this.#moduleLookup([
      ...this.#listModules,
      ...generated.filter((module) => isList(module, 'styles')),
    ]);
    this.styles = new ClientStyles(graph, this.build, this.#moduleOf);
    for (const sheet of new Set(this.styles.unextracted)) {
      report(
        this.compilation,
        `a server component imports ${rootRelative(root, sheet)}, but the client config makes no CSS file of it. Use native CSS or an extract plugin there, not style-loader.`,
        'warnings',
      );
    }
    if (
      this.compilation.compiler.context !== root &&
      graph.find((resource) => CSS_MODULE.test(resource)).length > 0
    ) {
      report(
        this.compilation,
        'the class names of CSS Modules depend on `context`, so those from the server may not match the stylesheets. Give both configs the same `context`.',
        'warnings',
      );
    }
    return problems;
  }

  /** Before assets are minified. */
  trimOutput(): void {
    const { compilation } = this;
    const { webpack } = compilation.compiler;
    for (const [name, bytes] of this.build.publicAssets) {
      if (!compilation.getAsset(name))
        compilation.emitAsset(name, new webpack.sources.RawSource(Buffer.from(bytes)), { minimized: true });
    }
    // Emptied to spare the minifier, and not yet deleted, since other plugins expect each chunk to have its file.
    for (const file of this.#unloadedScripts())
      compilation.updateAsset(file, new webpack.sources.RawSource(''));
  }

  #unloadedScripts(): string[] {
    const { namedChunks, compiler } = this.compilation;
    if (compiler.options.mode === 'development') return [];
    return UNLOADED_CHUNKS.flatMap((name) => namedChunks.get(name) ?? [])
      .filter((chunk) => [...chunk.groupsIterable].length === 1)
      .flatMap((chunk) => [...chunk.files].filter(isScript));
  }

  /** Once file names are final. */
  manifests(): RuntimeManifests {
    const { compilation, build } = this;
    const { output, optimization } = compilation.compiler.options;
    const publicPath = compilation.getPath(publicPathOf(compilation.compiler) ?? output.publicPath!, {
      hash: compilation.hash!,
    });
    for (const file of this.#unloadedScripts()) compilation.deleteAsset(file);
    const urlOf = (file: string): string => publicPath + file;
    const crossOrigin = output.crossOriginLoading || undefined;
    // Concatenation puts new modules in the place of those that the lists imported.
    const moduleOf = optimization.concatenateModules ? this.#moduleLookup(this.#listModules) : this.#moduleOf;
    const locations = locateParts(compilation, build.parts, moduleOf);
    return {
      buildId: digest(build.hash + outputHash(compilation), 16),
      client: buildClientManifest(locations),
      ssr: {
        moduleLoading: output.module ? null : { prefix: publicPath, ...(crossOrigin && { crossOrigin }) },
        moduleMap: buildModuleMap(locations),
      },
      server: mergeServerManifests(build.functions),
      byRuntime: buildByRuntime(build, locations),
      entries: entryAssets(compilation, urlOf),
      defaultEntry: defaultEntry(compilation, this.#listModules),
      publicPath,
      crossOrigin,
      integrity: integrityOf(compilation, urlOf),
      styles: this.styles?.byOwner(urlOf) ?? {},
      secrets: build.hasCaptures ? this.link.secrets : [],
    };
  }
}
