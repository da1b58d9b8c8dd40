import { Button, ThemeProvider, Typography } from '@mui/material';
import { AppRouterCacheProvider } from '@mui/material-nextjs/v16-appRouter';
import { Counter } from '../parts/counter';
import { theme } from '../parts/mui-theme';

export default () => (
  <AppRouterCacheProvider>
    <ThemeProvider theme={theme}>
      <Typography variant="h1" color="primary">
        MUI
      </Typography>
      <Counter as={Button} />
    </ThemeProvider>
  </AppRouterCacheProvider>
);
