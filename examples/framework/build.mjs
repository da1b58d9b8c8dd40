import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createConfig } from 'flightpack/config';
import { prerender } from 'flightpack/static';

// BUNDLER=webpack picks webpack. An app with only one bundler leaves the option out.
const bundler = process.env.BUNDLER ?? 'rspack';
const configs = createConfig({
  bundler,
  server: 'framework/server.tsx',
  configure(config) {
    config.module.rules.push({ test: /\.mdx$/, loader: '@mdx-js/loader' });
  },
});

const { default: compile } = await import(bundler === 'webpack' ? 'webpack' : '@rspack/core');
const compiler = compile(configs);
const stats = await promisify(compiler.run).call(compiler);
await promisify(compiler.close).call(compiler);
console.log(stats.toString('minimal'));
if (stats.hasErrors()) process.exit(1);

const { default: server } = await import('./dist/server/main.cjs');
const outDir = fileURLToPath(new URL('dist/pages', import.meta.url));
rmSync(outDir, { recursive: true, force: true });
await prerender({ handler: server, paths: server.staticPaths, outDir, withServer: true });
