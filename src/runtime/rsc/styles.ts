import { preinit } from 'react-dom';
import type { Stylesheet } from '../../manifests/types.js';
import { manifests } from '../manifests.js';
import { STYLE_PRECEDENCE } from '../protocol.js';
import { scopes } from './scope.js';

/** Sheets of modules whose functions ran outside any render. No page can be told from another there. */
const unscoped = new Map<string, number>();

export function linkSheets(sheets: Iterable<Stylesheet>): void {
  const scope = scopes.getStore();
  const linked = scope?.styles ?? unscoped;
  for (const [href, rank] of sheets) {
    if (!linked.has(href)) linked.set(href, rank);
    if (scope?.holdsStyles) continue;
    preinit(href, {
      as: 'style',
      precedence: `${STYLE_PRECEDENCE}${linked.get(href)}` as 'high',
      nonce: scope?.nonce,
      crossOrigin: manifests.crossOrigin,
      integrity: manifests.integrity?.[href],
    });
  }
}

/** Links the sheets of a server module or client reference. */
export function linkStyles(owner: string): void {
  const sheets = manifests.styles[owner];
  if (sheets) linkSheets(sheets);
}

/** To be called as a render starts: the sheets of every page, and those that an action asked for before it. */
export function linkPageStyles(): void {
  linkSheets([...(manifests.styles[''] ?? []), ...unscoped, ...(scopes.getStore()?.styles ?? [])]);
}
