import { createElement, type ReactNode } from 'react';
import { entryAssets } from '../manifests.js';
import { linkPageStyles, linkSheets } from '../rsc/styles.js';
import type { Root } from './options.js';
import type { Reply } from './reply.js';

/** The root, with the stylesheets of every page. */
export function pageOf(root: Root, { options }: Reply): ReactNode {
  const { styles } = entryAssets(options.entry);
  function Page(): ReactNode | Promise<ReactNode> {
    linkSheets(styles.map((href) => [href, 0]));
    linkPageStyles();
    return typeof root === 'function' ? root() : root;
  }
  return createElement(Page);
}
