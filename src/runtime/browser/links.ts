type Click = Pick<MouseEvent, 'defaultPrevented' | 'button' | 'metaKey' | 'ctrlKey' | 'shiftKey' | 'altKey'>;

export const opensInPlace = (target: string): boolean =>
  (target || document.querySelector<HTMLBaseElement>('base[target]')?.target || '_self') === '_self';

/** Whether this click asks for another page of this site, in this tab. */
export function isNavigation(event: Click, link: HTMLAnchorElement): boolean {
  if (!link.href || event.defaultPrevented || event.button) return false;
  if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return false;
  if (!opensInPlace(link.target) || link.hasAttribute('download') || link.relList.contains('external'))
    return false;
  if (link.origin !== location.origin || !link.protocol.startsWith('http')) return false;
  return !(link.href.includes('#') && link.pathname === location.pathname && link.search === location.search);
}

export function interceptLinks(navigate: (url: string) => void): void {
  // On the window, so that React's handlers have had their say.
  addEventListener('click', (event) => {
    const link = event.composedPath().find((node) => node instanceof HTMLAnchorElement);
    if (!link || !isNavigation(event, link)) return;
    event.preventDefault();
    navigate(link.href);
  });
}
