import { readGuestbook } from '../../../lib/guestbook';

export async function GET() {
  return Response.json(await readGuestbook());
}
