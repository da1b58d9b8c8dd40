// What the patched Flight server of React imports, to get back into the async context that a render started in.
import { AsyncLocalStorage, isWorkerd } from '../async-storage.js';

type Enter = (work: () => void) => void;

export function captureContext(): Enter {
  const enter: Enter = AsyncLocalStorage.snapshot();
  if (!isWorkerd) return enter;

  // workerd lets no other request enter it, but does run a promise's callbacks in the request that added them.
  const queue: (() => void)[] = [];
  let wake: () => void;
  const sleep = (): void =>
    void new Promise<void>((resolve) => (wake = resolve)).then(() => {
      sleep();
      for (const work of queue.splice(0)) work();
    });
  sleep();
  return (work) => {
    let hasEntered = false;
    try {
      enter(() => ((hasEntered = true), work()));
    } catch (error) {
      if (hasEntered) throw error;
      queue.push(work);
      wake();
    }
  };
}
