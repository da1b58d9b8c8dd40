import { createConfig } from 'flightpack/config';

// BUNDLER=webpack picks webpack. An app with only one bundler leaves the option out.
const bundler = process.env.BUNDLER ?? 'rspack';
const configs = createConfig({
  bundler,
  server: 'src/entry.rsc.ts',
  client: 'src/entry.browser.tsx',
  // This file renders HTML, so it and all it imports need the React that client components use.
  ssrModules: ['./src/entry.ssr.tsx'],
});

const { default: compile } = await import(bundler === 'webpack' ? 'webpack' : '@rspack/core');
const compiler = compile(configs);
compiler.run((error, stats) => {
  console.log(error ?? stats.toString('minimal'));
  if (error || stats.hasErrors()) process.exitCode = 1;
  compiler.close(() => {});
});
