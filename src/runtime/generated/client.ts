// What generated code imports in the browser.
export { createServerReference as serverReference } from 'react-server-dom-webpack/client.browser';
