import { Button, Heading } from '@chakra-ui/react';
import { AppRouterCacheProvider } from '@mui/material-nextjs/v16-appRouter';
import { Provider } from '../parts/chakra-provider';
import { Counter } from '../parts/counter';

export default () => (
  <AppRouterCacheProvider>
    <Provider>
      <Heading as="h1" color="#0a141e">
        Chakra
      </Heading>
      <Counter as={Button} />
    </Provider>
  </AppRouterCacheProvider>
);
