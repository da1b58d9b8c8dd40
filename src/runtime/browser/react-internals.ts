// The one place in the browser helper that looks behind React's published API.
import type { Component } from 'react';

interface Thenable {
  status?: string;
  value?: unknown;
  reason?: unknown;
}

interface Update {
  action: unknown;
  next: Update;
}

interface Hook {
  memoizedState: unknown;
  baseState: unknown;
  baseQueue: Update | null;
  queue: { pending?: Update | null; action?: unknown; state?: unknown } | null;
  next: Hook | null;
}

interface Fiber {
  child: Fiber | null;
  sibling: Fiber | null;
  return: Fiber | null;
  stateNode: unknown;
  memoizedState: Hook | null;
}

export const isOwnedByReact = (node: Element): boolean =>
  Object.keys(node).some((key) => key.startsWith('__react'));

function* actionsOf({ baseQueue, queue }: Hook): Generator<Thenable | undefined> {
  for (const last of [baseQueue, queue?.pending]) {
    for (let update = last?.next; update; update = update === last ? undefined : update.next)
      yield update.action as Thenable;
  }
}

/** The state that a hook had before its action: that of a `useActionState`, or "not pending" for a form or transition. */
function stateBefore(hook: Hook): unknown {
  const actionHook = hook.next?.next;
  if (actionHook?.queue && 'action' in actionHook.queue) {
    // After a failure, React would ignore every later dispatch.
    actionHook.queue.action ??= actionHook.memoizedState;
    return actionHook.queue.state;
  }
  const base = hook.baseState as Thenable | undefined;
  return base?.status === 'fulfilled' ? base.value : base;
}

/**
 * React keeps the outcome of an action in a hook, and throws a failure when it renders that hook. With no error boundary
 * that empties the document, and a boundary of ours would mount everything anew. But React first renders once more, so
 * this turns each such failure into "nothing has changed", and keeps the forms from being reset. Returns the errors.
 */
export function undoFailedActions(
  inside: Component,
  isFailedCall: (error: unknown) => boolean,
): Set<unknown> {
  let top = (inside as unknown as { _reactInternals: Fiber })._reactInternals;
  while (top.return) top = top.return;
  const errors = new Set<unknown>();
  const forms: HTMLFormElement[] = [];
  const fibers = [(top.stateNode as { current: Fiber }).current];
  for (const { child, sibling, stateNode, memoizedState } of fibers) {
    fibers.push(...[child, sibling].filter((fiber) => fiber !== null));
    // The second hook of a form has an update while React is about to reset that form.
    if (
      stateNode instanceof HTMLFormElement &&
      memoizedState?.next &&
      !actionsOf(memoizedState.next).next().done
    )
      forms.push(stateNode);
    for (
      let hook = memoizedState;
      hook && typeof hook === 'object' && 'baseQueue' in hook;
      hook = hook.next
    ) {
      for (const outcome of actionsOf(hook)) {
        if (outcome?.status !== 'rejected' || !isFailedCall(outcome.reason)) continue;
        errors.add(outcome.reason);
        Object.assign(outcome, { status: 'fulfilled', value: stateBefore(hook) });
      }
    }
  }
  if (errors.size > 0)
    for (const form of forms)
      form.addEventListener('reset', (event) => event.preventDefault(), { once: true });
  return errors;
}
