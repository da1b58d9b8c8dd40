// Only ever built: async components cannot run in a browser.
import { hydrateRoot } from 'react-dom/client';
import { App } from '../App';

hydrateRoot(document, <App path={location.pathname} />);
