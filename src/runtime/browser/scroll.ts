const PATIENCE_MS = 10_000;

const positions = new Map<number, [number, number]>();
let entry = 0;

export function saveScroll(): void {
  positions.set(entry, [scrollX, scrollY]);
}

/** Gives the current history entry a key if it has none, and returns whether it had. */
export function enterHistoryEntry(): boolean {
  const known: number | undefined = history.state?.flightpack;
  entry = known ?? Math.random();
  // This also turns the entry of a posted form into a plain one, so that a reload does not post it again.
  history.replaceState({ ...history.state, flightpack: entry }, '');
  return known !== undefined;
}

/** To where this entry was left, or else to its fragment or the top. Returns whether the page has that place yet. */
function scrollToPlace(): boolean {
  const position = positions.get(entry);
  let id = location.hash.slice(1);
  try {
    id = decodeURIComponent(id);
  } catch {
    // A stray percent sign is part of the id.
  }
  const target = !position && document.getElementById(id);
  if (target) target.scrollIntoView();
  else scrollTo(...(position ?? [0, 0]));
  return position
    ? document.documentElement.scrollHeight - innerHeight >= position[1] - 1
    : Boolean(target) || !id;
}

/** The place may be inside Suspense, so this tries again as content arrives, until the user takes over. */
export function restoreScroll(): void {
  if (scrollToPlace()) return;
  const own = entry;
  const controller = new AbortController();
  const stop = (): void => (observer.disconnect(), controller.abort());
  const observer = new MutationObserver(() => (entry !== own || scrollToPlace()) && stop());
  observer.observe(document, { childList: true, subtree: true });
  for (const event of ['wheel', 'pointerdown', 'keydown'])
    addEventListener(event, stop, { signal: controller.signal, passive: true });
  setTimeout(stop, PATIENCE_MS);
}
