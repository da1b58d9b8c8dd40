import { createContext } from 'react';

/** The path and query of the page, in SSR and in the browser. */
export const UrlContext = createContext<string | undefined>(undefined);
