export const posts = [
  {
    slug: 'night-train',
    title: 'The night train',
    text: 'We fell asleep among vineyards and woke up in snow.',
  },
  {
    slug: 'last-ferry',
    title: 'The last ferry',
    text: 'It left on time, which is how we came to love the island.',
  },
];

export const findPost = (slug: string) => posts.find((post) => post.slug === slug);
