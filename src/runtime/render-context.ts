import { createContext, type ReactNode } from 'react';

/** What belongs to one HTML render. The browser has none. */
export interface HtmlRenderState {
  nonce: string | undefined;
  /** Set by `useServerInsertedHTML`. Returns the HTML that has to come before React's next piece. */
  takeInserted?: () => string;
  /** These two are for a page with a shell, which has to know what in it depends on the request. */
  onUrlRead?: (part: 'path' | 'query') => void;
  renderHole?: (index: number) => ReactNode;
}

export const RenderContext = createContext<HtmlRenderState | undefined>(undefined);
