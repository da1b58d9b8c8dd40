import type { RuleSetRule } from 'webpack';
import { RUNTIME_DIR } from '../bundler/paths.js';
import { requireFrom } from '../packages.js';
import { MEDIA } from '../plugins/server/public-assets.js';
import { decoratorsOf } from './tsconfig.js';
import type { ConfigContext } from './types.js';

const [AS_URL, AS_TEXT] = [/[?&]url(&|$)/, /[?&]raw(&|$)/];

export function rulesFor(root: string, { name, bundler, mode }: ConfigContext): RuleSetRule[] {
  const development = mode === 'development';
  const react = { runtime: 'automatic', development, refresh: development && name === 'client' };
  const transform = { react, ...decoratorsOf(root) };
  const asCode = { resourceQuery: { not: [AS_URL, AS_TEXT] } };
  const transpile = (test: RegExp, parser: object): RuleSetRule => ({
    test,
    ...asCode,
    // With `"type": "module"`, an import would need its extension, and would treat CommonJS as Node does.
    type: 'javascript/auto',
    resolve: { fullySpecified: false },
    loader: bundler === 'rspack' ? 'builtin:swc-loader' : requireFrom(root).resolve('swc-loader'),
    options: {
      ...(bundler === 'webpack' && { swcrc: false }),
      isModule: 'unknown',
      jsc: {
        target: 'es2022',
        parser: { ...parser, decorators: true },
        transform,
        experimental: { keepImportAttributes: true },
      },
    },
  });
  return [
    transpile(/\.tsx$/, { syntax: 'typescript', tsx: true }),
    transpile(/\.[cm]?ts$/, { syntax: 'typescript' }),
    transpile(/\.jsx$/, { syntax: 'ecmascript', jsx: true }),
    {
      ...transpile(/\.m?js$/, { syntax: 'ecmascript', jsx: true }),
      exclude: [/[\\/]node_modules[\\/]/, RUNTIME_DIR],
    },
    // Class names are then properties of the default export, as in most tools.
    { test: /\.css$/, ...asCode, type: 'css/auto', parser: { namedExports: false } },
    { test: MEDIA, type: 'asset/resource' },
    { resourceQuery: AS_URL, type: 'asset/resource' },
    { resourceQuery: AS_TEXT, type: 'asset/source' },
  ];
}
