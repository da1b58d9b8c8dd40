import type { PageProps } from '../../../../framework';
import { findPost } from '../../../../lib/posts';

export function GET(_request: Request, { params }: PageProps<{ slug: string }>) {
  const post = findPost(params.slug);
  return post ? Response.json(post) : Response.json({ error: 'No such post.' }, { status: 404 });
}
