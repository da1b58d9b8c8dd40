import { STYLE_PRECEDENCE } from '../protocol.js';

export const ownLinks = (): HTMLLinkElement[] => [
  ...document.querySelectorAll<HTMLLinkElement>(`link[data-precedence^=${STYLE_PRECEDENCE}]`),
];

const rankOf = (link: HTMLLinkElement): number =>
  Number(link.dataset.precedence!.slice(STYLE_PRECEDENCE.length));

export const loaded = (link: HTMLLinkElement): Promise<unknown> =>
  new Promise((resolve) => ['load', 'error'].forEach((event) => link.addEventListener(event, resolve)));

const loads = new WeakMap<HTMLLinkElement, Promise<unknown>>();

/** React adds a sheet at the end and shows the content at once. This puts it in import order and waits for it. */
async function settleNewLinks(before: HTMLLinkElement[]): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve));
  const waits = ownLinks().map((link) => {
    if (!before.includes(link) && !loads.has(link) && !link.sheet) {
      const next = ownLinks().find((other) => rankOf(other) > rankOf(link));
      if (next && next.compareDocumentPosition(link) & Node.DOCUMENT_POSITION_FOLLOWING) next.before(link);
      loads.set(link, loaded(link));
    }
    return loads.get(link);
  });
  await Promise.all(waits);
}

const HINT = `"${STYLE_PRECEDENCE}`;

/** Holds back what follows a stylesheet in a Flight stream until that sheet has loaded. */
export function awaitingStyles(stream: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
  // One character per byte, so that positions in the text are positions in the chunk.
  const decoder = new TextDecoder('latin1');
  let rowSoFar = '';
  return stream.pipeThrough(
    new TransformStream<Uint8Array, Uint8Array>({
      async transform(chunk, controller) {
        const text = rowSoFar + decoder.decode(chunk);
        const hint = text.lastIndexOf(HINT, text.lastIndexOf('\n'));
        const cut = hint < 0 ? 0 : text.indexOf('\n', hint) + 1 - rowSoFar.length;
        rowSoFar = text.slice(text.lastIndexOf('\n') + 1).slice(-500);
        if (cut > 0) {
          const before = ownLinks();
          controller.enqueue(chunk.subarray(0, cut));
          await settleNewLinks(before);
        }
        controller.enqueue(chunk.subarray(Math.max(cut, 0)));
      },
    }),
  );
}
