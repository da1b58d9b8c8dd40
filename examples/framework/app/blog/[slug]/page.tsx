import { notFound, type PageProps } from '../../../framework';
import { findPost, posts } from '../../../lib/posts';

export const prerender = () => posts.map(({ slug }) => ({ slug }));

export default function Post({ params }: PageProps<{ slug: string }>) {
  const { title, text } = findPost(params.slug) ?? notFound();
  return (
    <>
      <title>{title}</title>
      <h1>{title}</h1>
      <p>{text}</p>
    </>
  );
}
