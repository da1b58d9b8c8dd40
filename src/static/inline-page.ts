import { existsSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { isInside } from '../bundler/paths.js';
import type { RenderedPage } from './render-pages.js';

const TYPES: Record<string, string> = {
  js: 'text/javascript',
  css: 'text/css',
  svg: 'image/svg+xml',
  jpg: 'image/jpeg',
  ico: 'image/x-icon',
};

function mediaType(file: string): string {
  const extension = extname(file).slice(1).toLowerCase();
  if (/^(woff2?|[ot]tf)$/.test(extension)) return `font/${extension}`;
  return (
    TYPES[extension] ??
    (/^(a?png|avif|bmp|gif|jpeg|webp)$/.test(extension) ? `image/${extension}` : 'application/octet-stream')
  );
}

const dataUrl = (file: string, content: Buffer | string): string =>
  `data:${mediaType(file)};charset=utf-8;base64,${Buffer.from(content).toString('base64')}`;

/** One HTML file that needs no other. Data URLs spare the code any escaping, and give scripts a URL of their own. */
export function inlinePage({ html, assets }: RenderedPage, assetsDir: string): string {
  const base = new URL(assets.publicPath, 'http://localhost');
  const fileOf = (url: string, from: URL = base): string | undefined => {
    const { origin, pathname } = new URL(url.replaceAll('&amp;', '&'), from);
    if (origin !== base.origin || !pathname.startsWith(base.pathname) || !extname(pathname)) return undefined;
    const file = join(assetsDir, decodeURIComponent(pathname.slice(base.pathname.length)));
    return isInside(assetsDir, file) && existsSync(file) ? file : undefined;
  };
  const required = (url: string): string => {
    const file = fileOf(url);
    if (!file)
      throw new Error(`${url} is not in ${assetsDir}. Set \`assetsDir\` to the client's output folder.`);
    return file;
  };
  const embed = (url: string, from?: URL): string | undefined => {
    const file = fileOf(url, from);
    return file && dataUrl(file, readFileSync(file));
  };
  if (/<script type="module" src=/.test(html))
    throw new Error(
      'Browsers load no ES module chunks from file:// pages. Build the client without `output.module`.',
    );

  const styles = assets.styles
    .toSorted((a, b) => a[1] - b[1])
    .map(([href]) =>
      readFileSync(required(href), 'utf8').replace(/url\((["']?)([^"')]+)\1\)/g, (whole, _, url: string) =>
        fileOf(url, new URL(href, base)) ? `url("${embed(url, new URL(href, base))}")` : whole,
      ),
    );
  const chunks: string[] = [];
  const page = html
    .replace(/<link rel="preload"[^>]*? href="([^"]*)"[^>]*>/g, (whole, url: string) =>
      fileOf(url) ? '' : whole,
    )
    .replace(/<script src="([^"]*)"[^>]*><\/script>/g, (whole, url: string) =>
      fileOf(url) || assets.bootstrap.includes(url) ? (chunks.push(url), '') : whole,
    )
    .replace(/(<(?:img|source|video|audio)\b[^>]*? src=")([^"]*)/g, (whole, before: string, url: string) =>
      fileOf(url) ? before + embed(url) : whole,
    );

  // Chunks go first, so that the entry finds them loaded and asks for none.
  const scripts = [...chunks.filter((url) => !assets.bootstrap.includes(url)), ...assets.bootstrap].map(
    (url) => `<script src="${dataUrl('script.js', readFileSync(required(url)))}"></script>`,
  );
  const sheets = styles.map((css) => `<link rel="stylesheet" href="${dataUrl('sheet.css', css)}"/>`);
  return page
    .replace('</head>', () => `${sheets.join('')}</head>`)
    .replace(/(<\/body><\/html>)?$/, (closing) => scripts.join('') + closing);
}
