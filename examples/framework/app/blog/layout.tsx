import type { ReactNode } from 'react';
import { posts } from '../../lib/posts';
import { Applause } from '../Applause';
import './blog.css';

export default function BlogLayout({ children }: { children: ReactNode }) {
  return (
    <div className="blog">
      <article>{children}</article>
      <nav aria-label="Posts">
        {posts.map(({ slug, title }) => (
          <a key={slug} href={`/blog/${slug}`}>
            {title}
          </a>
        ))}
        <Applause />
      </nav>
    </div>
  );
}
