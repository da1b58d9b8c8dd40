import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Compiler, Stats } from 'webpack';
import type { Link } from '../bundler/link.js';
import { splitQuery } from '../bundler/paths.js';
import { manifestsFilename } from '../manifests/manifests-module.js';
import { chunkPairs } from '../runtime/protocol.js';
import { isScript, isStylesheet } from '../plugins/assets.js';
import type { BuildMessage } from '../runtime/browser/dev-protocol.js';
import { ServerBundle } from './server-bundle.js';

/** A server build and the client build that was made from it. Without `server`, `message` has the errors. */
export interface Build {
  message: BuildMessage;
  server?: { bundle: ServerBundle; entryFile: string };
}

const NAME = 'flightpack dev middleware';

export function readOutput({ outputFileSystem }: Compiler, path: string): Buffer | undefined {
  try {
    return (outputFileSystem as unknown as typeof import('node:fs')).readFileSync(path);
  } catch {
    return undefined;
  }
}

const errorsOf = (stats: Stats): string[] =>
  stats.hasErrors()
    ? (stats.toJson({ all: false, errors: true }).errors ?? []).map(({ moduleName, message }) =>
        stripVTControlCharacters([moduleName, message].filter(Boolean).join('\n')),
      )
    : [];

/** Follows both compilers, and knows when their outputs belong together. */
export class Builds {
  #current: Build | undefined;
  #isSettled = false;
  readonly #changedFiles = new Set<string>();
  #serverEdits = 0;
  #waiting: ((build: Build) => void)[] = [];

  constructor(
    private readonly link: Link,
    client: Compiler,
    private readonly entry: string | undefined,
    onBuild: (build: Build) => void,
  ) {
    let serverStats: Stats | undefined;
    let clientStartedFrom: Stats | undefined;
    const serverChanged = (): void => void ([serverStats, this.#isSettled] = [undefined, false]);
    link.server.hooks.invalid.tap(NAME, serverChanged);
    link.server.hooks.watchRun.tap(NAME, ({ modifiedFiles = [] }) => {
      for (const file of modifiedFiles) this.#changedFiles.add(file);
      serverChanged();
    });
    link.server.hooks.done.tap(NAME, (stats) => void (serverStats = stats));
    client.hooks.invalid.tap(NAME, () => void (this.#isSettled = false));
    client.hooks.watchRun.tap(NAME, () => void ([clientStartedFrom, this.#isSettled] = [serverStats, false]));
    client.hooks.done.tap(NAME, (stats) => {
      // Otherwise the server has moved on, and the client is about to follow.
      if (!serverStats || clientStartedFrom !== serverStats) return;
      this.#current?.server?.bundle.release();
      const build = (this.#current = this.#read(serverStats, stats));
      this.#isSettled = true;
      onBuild(build);
      for (const resolve of this.#waiting.splice(0)) resolve(build);
    });
  }

  async settled(): Promise<Build> {
    return this.#isSettled ? this.#current! : new Promise((resolve) => this.#waiting.push(resolve));
  }

  close(): void {
    this.#current?.server?.bundle.release();
    this.#current = { message: { errors: ['The dev server has been closed.'] } };
    this.#isSettled = true;
    for (const resolve of this.#waiting.splice(0)) resolve(this.#current);
  }

  #read(serverStats: Stats, clientStats: Stats): Build {
    const { server, manifests } = this.link;
    // A file that both sides build fails on both.
    const errors = serverStats.hasErrors() ? errorsOf(serverStats) : errorsOf(clientStats);
    const { entrypoints } = serverStats.compilation;
    const name = this.entry ?? (entrypoints.has('main') ? 'main' : [...entrypoints.keys()][0]!);
    const entryName = [...(entrypoints.get(name)?.getEntrypointChunk().files ?? [])].find(isScript);
    if (errors.length === 0 && !entryName)
      errors.push(
        `flightpack: the server config has no entry "${name}". Set the dev middleware's \`entry\` to one of: ${[...entrypoints.keys()].join(', ')}.`,
      );
    if (errors.length > 0 || !manifests) return { message: { errors } };

    // A copy, since a request that is still running may load chunks after the next build has replaced them.
    const esm = Boolean(server.options.output.module);
    const pathOf = (file: string): string => join(server.outputPath, splitQuery(file)[0]);
    const paths = [...Object.keys(serverStats.compilation.assets), manifestsFilename(esm)].map(pathOf);
    const files = new Map(paths.map((path) => [path, readOutput(server, path) ?? Buffer.alloc(0)]));

    const { compiler: client, fileDependencies } = clientStats.compilation;
    if ([...this.#changedFiles].some((file) => !fileDependencies.has(file))) this.#serverEdits++;
    this.#changedFiles.clear();
    const versionOf = (file: string): string =>
      createHash('sha1')
        .update(readOutput(client, join(client.outputPath, splitQuery(file)[0])) ?? '')
        .digest('hex')
        .slice(0, 8);
    const sheets = Object.keys(clientStats.compilation.assets)
      .filter(isStylesheet)
      .map((file) => [manifests.publicPath + file, versionOf(file)]);
    const chunkFiles = new Map(Object.values(manifests.client).flatMap(chunkPairs));
    return {
      message: {
        errors,
        buildId: manifests.buildId,
        hash: clientStats.hash!,
        chunks: [...chunkFiles],
        serverEdits: this.#serverEdits,
        sheets: Object.fromEntries(sheets),
      },
      server: { bundle: new ServerBundle(files, esm), entryFile: pathOf(entryName!) },
    };
  }
}
