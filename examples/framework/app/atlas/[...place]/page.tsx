import type { PageProps } from '../../../framework';

export default function Atlas({ params: { place } }: PageProps<{ place: string[] }>) {
  return (
    <>
      <title>Atlas</title>
      <h1>{place.join(' › ')}</h1>
      <p>
        One file answers every address below <code>/atlas</code>, so you can always{' '}
        <a href={`/atlas/${place.map(encodeURIComponent).join('/')}/north`}>go further north</a>.
      </p>
    </>
  );
}
