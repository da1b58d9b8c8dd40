import { NuqsAdapter } from 'nuqs/adapters/next/app';
import { Clicks } from '../parts/nuqs';
import '../parts/plain.css';

export default () => (
  <NuqsAdapter>
    <h1>nuqs</h1>
    <Clicks />
  </NuqsAdapter>
);
