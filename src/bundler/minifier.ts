// The minifier that webpack has had since 5.114 drops the assignment from `a = b; if (null === a || 'object' !==
// typeof a)`, which breaks React on both sides. Terser, which webpack still installs, takes its place.
import { createRequire } from 'node:module';
import type { Compiler, WebpackPluginInstance } from 'webpack';
import { isRspack } from './compat.js';

type Options = Record<string, unknown>;

/** Terser spells these as webpack does. The values of the last two are the user's own names. */
const KEPT_NAMES = /^(nameCache|sourceMap|global_?defs|cache)$/i;
/** What only webpack's minifier knows. Terser never turns a string into a template. */
const WEBPACK_ONLY = 'templateLiteral';

/** webpack takes each of Terser's options in camel case too. */
function withTerserNames(options: Options): Options {
  const entries = Object.entries(options).filter(([name]) => name !== WEBPACK_ONLY);
  return Object.fromEntries(
    entries.map(([name, value]) => [
      /^(nameCache|sourceMap)$/.test(name)
        ? name
        : name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      value?.constructor === Object && !KEPT_NAMES.test(name) ? withTerserNames(value as Options) : value,
    ]),
  );
}

/** Loads a dependency of the webpack that is running, which need not be one that flightpack can resolve. */
function requireFromWebpack({ webpack, context }: Compiler, name: string): unknown {
  const own = Object.values(require.cache).find((module) => module?.exports === webpack);
  return createRequire(own?.filename ?? require.resolve('webpack', { paths: [context, __dirname] }))(name);
}

/** To be called before the bundler fills in its defaults. A minimizer of the user's own stays as it is. */
export function useTerserOnNewWebpack(compiler: Compiler): void {
  if (isRspack(compiler) || Number(compiler.webpack.version.split('.')[1]) < 114) return;
  const { optimization } = compiler.options;
  const { minimizer = ['...'] } = optimization;
  const { javascript = { compress: { passes: 2 } } } = optimization.minimizeOptions ?? {};
  if (javascript === false || !minimizer.includes('...')) return;

  const terser = (): void => {
    const Minimizer = requireFromWebpack(compiler, 'minimizer-webpack-plugin') as {
      new (options: Options): WebpackPluginInstance;
      terserMinify: unknown;
    };
    new Minimizer({
      test: /^[^?#]*\.[cm]?js([?#]|$)/i,
      minify: Minimizer.terserMinify,
      minimizerOptions: withTerserNames(javascript as Options),
    }).apply(compiler);
  };
  optimization.minimizeOptions = { ...optimization.minimizeOptions, javascript: false };
  optimization.minimizer = minimizer.toSpliced(minimizer.indexOf('...'), 0, terser);
}
