'use server';
import { addMessage } from './guestbook';

/** The form and the MCP tool both call this. Either is a public endpoint, so it checks its argument. */
export async function signGuestbook(message: unknown) {
  const text = String(message ?? '')
    .trim()
    .slice(0, 140);
  if (text) await addMessage(text);
  return text;
}
