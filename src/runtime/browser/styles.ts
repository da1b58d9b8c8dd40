import { STYLE_PRECEDENCE } from '../protocol.js';

const ownLinks = (): HTMLLinkElement[] => [
  ...document.querySelectorAll<HTMLLinkElement>(`link[data-precedence^=${STYLE_PRECEDENCE}]`),
];

const rankOf = (link: HTMLLinkElement): number =>
  Number(link.dataset.precedence!.slice(STYLE_PRECEDENCE.length));

const loads = new WeakMap<EventTarget, Promise<unknown>>();

/** React adds a sheet at the end and shows the content at once. This puts it in import order and waits for it. */
export async function settleNewLinks(add: () => unknown): Promise<void> {
  const before = ownLinks();
  // A link can fail before React has let us see it.
  const onError = ({ target }: Event): unknown => loads.has(target!) || loads.set(target!, Promise.resolve());
  document.addEventListener('error', onError, true);
  add();
  await new Promise((resolve) => setTimeout(resolve));
  document.removeEventListener('error', onError, true);
  const waits = ownLinks().map((link) => {
    if (before.includes(link) || loads.has(link)) return loads.get(link);
    const next = ownLinks().find((other) => rankOf(other) > rankOf(link));
    if (next && next.compareDocumentPosition(link) & Node.DOCUMENT_POSITION_FOLLOWING) next.before(link);
    loads.set(
      link,
      new Promise<unknown>((resolve) =>
        link.sheet
          ? resolve(link)
          : ['load', 'error'].forEach((event) => link.addEventListener(event, resolve)),
      ),
    );
    return loads.get(link);
  });
  await Promise.all(waits);
}

export const isStyleHint = (row: Uint8Array): boolean =>
  String.fromCharCode(...row.subarray(0, 3)) === ':HS' &&
  new TextDecoder().decode(row).includes(`"${STYLE_PRECEDENCE}`);
