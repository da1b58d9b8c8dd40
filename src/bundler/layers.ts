export const RSC_LAYER = 'react-server';

/** Named, because Rspack takes an empty name for one more layer, with a second React in it. */
export const SSR_LAYER = 'flightpack-ssr';

export const RSC_CONDITIONS = { conditionNames: ['react-server', '...'] };

type Description = Record<string, unknown>;

/** Changes each entry, whichever of its many forms the `entry` option has. */
export function mapEntries<Entry>(
  entry: Entry,
  change: (description: Description) => Description,
): NonNullable<Entry> {
  const isRequest = (value: unknown): boolean => typeof value === 'string' || Array.isArray(value);
  const map = (value: unknown = './src'): unknown => {
    if (typeof value === 'function') return async () => map(await value());
    const named = Object.entries(isRequest(value) ? { main: value } : (value as Description));
    return Object.fromEntries(
      named.map(([name, item]) => [name, change(isRequest(item) ? { import: item } : (item as Description))]),
    );
  };
  return map(entry) as NonNullable<Entry>;
}
