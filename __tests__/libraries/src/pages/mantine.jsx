import '@mantine/core/styles.css';
import { Button, MantineProvider, Title } from '@mantine/core';
import { Counter } from '../parts/counter';

export default () => (
  <MantineProvider theme={{ colors: { brand: Array(10).fill('#0a141e') } }}>
    <Title c="brand.5">Mantine</Title>
    <Counter as={Button} />
  </MantineProvider>
);
