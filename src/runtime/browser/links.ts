import { navigate, onHistoryMove } from './router.js';
import { saveScroll } from './scroll.js';

function onClick(event: MouseEvent): void {
  const link = event.composedPath().find((node) => node instanceof HTMLAnchorElement);
  if (
    !link?.href ||
    event.defaultPrevented ||
    event.button ||
    event.metaKey ||
    event.ctrlKey ||
    event.shiftKey ||
    event.altKey
  )
    return;
  const target = link.target || document.querySelector<HTMLBaseElement>('base[target]')?.target || '_self';
  if (target !== '_self' || link.hasAttribute('download') || link.relList.contains('external')) return;
  if (link.origin !== location.origin || !link.protocol.startsWith('http')) return;
  if (link.href.includes('#') && link.pathname === location.pathname && link.search === location.search)
    return saveScroll();
  event.preventDefault();
  void navigate(link.href);
}

/** Turns links and the back and forward buttons into Flight navigations. */
export function interceptNavigation(): void {
  // On the window, so that React's handlers have had their say.
  addEventListener('click', onClick);
  addEventListener('popstate', onHistoryMove);
  // The browser would scroll before the page is there. It still does so after a reload.
  const takeOver = (): unknown => (history.scrollRestoration = 'manual');
  if (document.readyState === 'complete') takeOver();
  addEventListener('pageshow', takeOver);
  addEventListener('pagehide', () => (history.scrollRestoration = 'auto'));
}
