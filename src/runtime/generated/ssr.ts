// What generated code imports during SSR.
import { registerServerReference } from 'react-server-dom-webpack/client';

export function serverReference(id: string, name: string): () => never {
  return registerServerReference(() => {
    throw new Error(
      `flightpack: the server function "${name}" cannot be called during server-side rendering. Call it from an event handler, an effect or a form action, or fetch the data in a server component.`,
    );
  }, id);
}
