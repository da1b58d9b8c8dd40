import { setTimeout as delay } from 'node:timers/promises';
import { invalidate } from 'flightpack/cache';

const messages = ['Greetings from platform nine.'];
let reads = 0;

/** Slow on purpose. `reads` shows how seldom it really runs. */
export async function readGuestbook() {
  'use cache; tags=guestbook';
  await delay(400);
  return { messages, reads: ++reads };
}

export async function addMessage(message: string) {
  messages.unshift(message);
  await invalidate('guestbook');
}
