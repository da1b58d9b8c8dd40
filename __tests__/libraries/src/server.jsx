import { renderRequest } from 'flightpack/node';
import { Ready } from './parts/ready';

const pages = {
  '/antd': () => import('./pages/antd'),
  '/chakra': () => import('./pages/chakra'),
  '/hook-form': () => import('./pages/hook-form'),
  '/mantine': () => import('./pages/mantine'),
  '/markdown': () => import('./pages/markdown'),
  '/mui': () => import('./pages/mui'),
  '/nuqs': () => import('./pages/nuqs'),
  '/query': () => import('./pages/query'),
  '/styled-components': () => import('./pages/styled-components'),
  '/vanilla-extract': () => import('./pages/vanilla-extract'),
};

async function Document({ path }) {
  const { default: Page } = await pages[path]();
  return (
    <html suppressHydrationWarning>
      <head>
        <link rel="icon" href="data:," />
      </head>
      <body>
        <Page />
        <Ready />
      </body>
    </html>
  );
}

export default (req, res) => renderRequest(req, res, <Document path={req.url.split('?')[0]} />);
