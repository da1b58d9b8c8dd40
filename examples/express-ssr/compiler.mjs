import { createConfig } from 'flightpack/config';

// BUNDLER=webpack picks webpack. An app with only one bundler leaves the option out.
const bundler = process.env.BUNDLER ?? 'rspack';

export async function createCompiler(mode) {
  const configs = createConfig({ bundler, mode });
  const { default: compile } = await import(bundler === 'webpack' ? 'webpack' : '@rspack/core');
  return compile(configs);
}
