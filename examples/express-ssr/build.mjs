import { createCompiler } from './compiler.mjs';

const compiler = await createCompiler('production');
compiler.run((error, stats) => {
  console.log(error ?? stats.toString('minimal'));
  if (error || stats.hasErrors()) process.exitCode = 1;
  compiler.close(() => {});
});
