import { join } from 'node:path';
import rsc from '@vitejs/plugin-rsc';
import { createBuilder } from 'vite';

export default function create({ folder }) {
  const environment = (entry, outDir) => ({
    // By default Vite neither minifies server code nor bundles its packages, as the others do.
    resolve: { noExternal: true },
    build: {
      minify: true,
      target: 'es2022',
      assetsDir: '',
      reportCompressedSize: false,
      outDir: join(folder, 'dist', outDir),
      rollupOptions: { input: { index: join(folder, 'entries/vite', `${entry}.tsx`) } },
    },
  });
  return createBuilder({
    root: folder,
    base: '/assets/',
    configFile: false,
    logLevel: 'error',
    define: { 'process.env.NODE_ENV': '"production"' },
    oxc: { jsx: { runtime: 'automatic' } },
    plugins: [rsc()],
    environments: {
      rsc: environment('server', 'server'),
      ssr: environment('html', 'ssr'),
      client: environment('client', 'client'),
    },
  });
}
