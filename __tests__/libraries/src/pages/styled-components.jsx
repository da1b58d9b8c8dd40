import { Suspense } from 'react';
import { Counter } from '../parts/counter';
import { Footnote, StyledRegistry, Title } from '../parts/styled';

async function Late() {
  await new Promise((resolve) => setTimeout(resolve, 200));
  return <Footnote id="late">late</Footnote>;
}

export default () => (
  <StyledRegistry>
    <Title>styled-components</Title>
    <Counter />
    <Suspense fallback="…">
      <Late />
    </Suspense>
  </StyledRegistry>
);
