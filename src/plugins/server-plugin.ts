import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import type { Chunk, Compilation } from 'webpack';
import { addToEntry, asCompiler, factsOf, report, requireSettings, rootRequest } from '../bundler/compat.js';
import { RSC_LAYER } from '../bundler/layers.js';
import { attachLink, type Link } from '../bundler/link.js';
import { includeTwin, twinRequest } from '../bundler/twins.js';
import { mergeServerManifests } from '../manifests/build-manifests.js';
import { manifestsFilename, missingManifestsModule } from '../manifests/manifests-module.js';
import type { ServerBuild } from '../manifests/server-build.js';
import type { ClientReferencesMap, ServerReferencesMap } from '../manifests/types.js';
import { useTerserOnNewWebpack } from '../bundler/minifier.js';
import { checkOptions, sharedMap } from '../options.js';
import { emitText, outputHash } from './assets.js';
import { alignClassNames } from './configure.js';
import { hideFromDevServers } from './dev-server.js';
import { Graph } from './graph.js';
import { checkImports } from './import-guards.js';
import { secretRule, SERVER_OPTIONS } from './option-rules.js';
import { checkReactVersions } from './react-version.js';
import { configureServer } from './server/configure-server.js';
import { addExternals, chunksImportingManifests, pointAtManifests } from './server/manifests-external.js';
import { PublicAssets } from './server/public-assets.js';
import { readServerGraph, type GraphFindings } from './server/read-server-graph.js';
import { checkReactInLayer, checkServerWiring } from './server/wiring.js';

export interface WebpackRscServerPluginOptions {
  clientReferencesMap: ClientReferencesMap;
  serverReferencesMap: ServerReferencesMap;
  /** Default: `react-server-manifest.json`. */
  serverManifestFilename?: string | undefined;
  /** Encrypts captured values. With a list, the first encrypts and all decrypt. Default: a new one per build. */
  secret?: string | string[] | undefined;
  /** A module that exports `encrypt` and `decrypt`, to use in place of the built-in ones. */
  encryptionModule?: string | undefined;
  /** Paths of `"use server"` files that only browser code imports, so that the server build would not find them. */
  serverModules?: string[] | undefined;
  /** `false` leaves HTML rendering and all client code out of the server output. Default: `true`. */
  ssr?: boolean | undefined;
}

const NAME = 'WebpackRscServerPlugin';

function chooseSecrets(option: string | string[] | undefined): string[] {
  const fromEnvironment = process.env.FLIGHTPACK_SECRET
    ? process.env.FLIGHTPACK_SECRET.split(',').map((secret) => secret.trim())
    : undefined;
  if (fromEnvironment && !secretRule.accepts(fromEnvironment)) {
    throw new Error(
      'flightpack: each secret in FLIGHTPACK_SECRET needs at least 32 characters. `openssl rand -base64 32` makes one.',
    );
  }
  return [option ?? fromEnvironment ?? randomBytes(32).toString('base64url')].flat();
}

/** Adds what no emitted module imports: the `serverModules`, and with SSR off, the functions behind each stub. */
async function includeUnreached(
  compilation: Compilation,
  { ssr }: Link,
  serverModules: string[],
): Promise<void> {
  const { context } = compilation.compiler;
  const include = async (requests: string[]): Promise<void> => {
    for (const name of compilation.entries.keys())
      await addToEntry(compilation, 'addInclude', twinRequest(includeTwin(requests)), name);
  };
  if (serverModules.length > 0)
    await include(serverModules.map((path) => rootRequest(compilation.compiler, resolve(context, path))));
  if (ssr) return;
  const stubs = [...compilation.modules].filter(({ layer }) => layer !== RSC_LAYER).map(factsOf);
  await include(stubs.flatMap((facts) => (facts?.serverModule && facts.twin) || []).sort());
}

/** Finds every client and server reference in the server compilation, fills the maps and emits the server manifest. */
export class WebpackRscServerPlugin {
  readonly #options: WebpackRscServerPluginOptions;

  constructor(options: WebpackRscServerPluginOptions) {
    checkOptions(NAME, options, {
      clientReferencesMap: sharedMap,
      serverReferencesMap: sharedMap,
      ...SERVER_OPTIONS,
    });
    if (Object.is(options.clientReferencesMap, options.serverReferencesMap))
      throw new TypeError(`flightpack: ${NAME} got one Map for both maps. Make two.`);
    this.#options = options;
  }

  apply(host: object): void {
    const compiler = asCompiler(host);
    const {
      clientReferencesMap,
      serverReferencesMap,
      secret,
      encryptionModule,
      ssr = true,
      serverModules = [],
    } = this.#options;
    const link: Link = {
      clientReferencesMap,
      serverReferencesMap,
      server: compiler,
      ssr,
      secrets: chooseSecrets(secret),
      devServer: hideFromDevServers(compiler),
    };
    const publicAssets = new PublicAssets(link);
    attachLink(clientReferencesMap, link);
    attachLink(compiler, link);
    requireSettings(compiler);
    useTerserOnNewWebpack(compiler);
    alignClassNames(compiler);

    compiler.hooks.environment.tap(NAME, () => {
      configureServer(link, encryptionModule);
      publicAssets.configure();
      addExternals(compiler);
    });
    if (!ssr || serverModules.length > 0)
      compiler.hooks.finishMake.tapPromise(NAME, (compilation) =>
        includeUnreached(compilation, link, serverModules),
      );

    let build: ServerBuild | undefined;
    compiler.hooks.thisCompilation.tap(NAME, (compilation) => {
      build = undefined;
      this.#tapCompilation(compilation, link, publicAssets, (finished) => (build = finished));
    });
    compiler.hooks.done.tap({ name: NAME, stage: -1 }, ({ compilation }) => {
      link.failed = compilation.errors.length > 0;
      if (build && !link.failed) link.build = build;
    });
  }

  #tapCompilation(
    compilation: Compilation,
    link: Link,
    publicAssets: PublicAssets,
    onBuild: (build: ServerBuild) => void,
  ): void {
    const { compiler, hooks } = compilation;
    const stages = compiler.webpack.Compilation;
    let importingChunks: Chunk[] = [];
    let finish: (() => GraphFindings) | undefined;

    // Chunks and used exports are final here, and modules are not yet concatenated.
    hooks.optimizeTree.tap(NAME, () => {
      const graph = new Graph(compilation);
      for (const { message, severity } of checkReactVersions(compiler))
        report(compilation, message, severity);
      for (const message of [
        ...checkServerWiring(link),
        ...checkReactInLayer(graph),
        ...checkImports(graph, 'server'),
        ...publicAssets.find(graph),
      ])
        report(compilation, message);
      finish = readServerGraph(graph, link);
      importingChunks = chunksImportingManifests(graph);
    });
    hooks.processAssets.tap({ name: NAME, stage: stages.PROCESS_ASSETS_STAGE_ADDITIONS }, () =>
      pointAtManifests(compilation, importingChunks),
    );
    hooks.processAssets.tap({ name: NAME, stage: stages.PROCESS_ASSETS_STAGE_ANALYSE }, () => {
      const findings = finish!();
      const esm = Boolean(compiler.options.output.module);
      onBuild({
        ...findings,
        hash: outputHash(compilation),
        publicAssets: publicAssets.collect(compilation),
      });
      emitText(
        compilation,
        this.#options.serverManifestFilename ?? 'react-server-manifest.json',
        JSON.stringify(mergeServerManifests(findings.functions)),
      );
      // Not on a rebuild, where whatever watches that file would restart the server too early.
      if (!link.manifests) emitText(compilation, manifestsFilename(esm), missingManifestsModule(esm));
    });
  }
}
