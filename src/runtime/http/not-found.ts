import { createElement as h, type ReactNode } from 'react';
import type { RenderOptions, Root } from './options.js';

const PlainPage = (): ReactNode =>
  h(
    'html',
    { lang: 'en' },
    h('head', null, h('meta', { charSet: 'utf-8' }), h('title', null, 'Not Found')),
    h('body', null, h('h1', null, 'Not Found')),
  );

/** HTML cannot be part of a payload, so there the plain page stands in for it. */
export const notFoundRoot = ({ notFoundPage }: RenderOptions): Root =>
  notFoundPage && typeof notFoundPage !== 'string' ? notFoundPage : PlainPage;
