import { createContext, use } from 'react';

export const NonceContext = createContext<string | undefined>(undefined);

/** For code that React calls during the HTML render, though not as a component. */
export function currentNonce(): string | undefined {
  try {
    return use(NonceContext);
  } catch {
    // Something else than a render has looked at the component.
    return undefined;
  }
}
