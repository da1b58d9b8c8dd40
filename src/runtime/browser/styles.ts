import { STYLE_PRECEDENCE } from '../protocol.js';

const ownLinks = (): HTMLLinkElement[] => [
  ...document.querySelectorAll<HTMLLinkElement>(`link[data-precedence^=${STYLE_PRECEDENCE}]`),
];

const rankOf = (link: HTMLLinkElement): number =>
  Number(link.dataset.precedence!.slice(STYLE_PRECEDENCE.length));

const loads = new WeakMap<EventTarget, Promise<unknown>>();

/** React adds a sheet at the end and shows the content at once. This puts it in import order and waits for it. */
async function settleNewLinks(add: () => void): Promise<void> {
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
        if (cut > 0) await settleNewLinks(() => controller.enqueue(chunk.subarray(0, cut)));
        controller.enqueue(chunk.subarray(Math.max(cut, 0)));
      },
    }),
  );
}
