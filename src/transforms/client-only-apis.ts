import { nameOf } from './ast.js';
import type { SourceModule } from './source-module.js';

/** What React leaves out under the `react-server` condition. */
const CLIENT_ONLY_APIS = [
  'createContext',
  'useActionState',
  'useContext',
  'useDeferredValue',
  'useEffect',
  'useEffectEvent',
  'useFormState',
  'useFormStatus',
  'useImperativeHandle',
  'useInsertionEffect',
  'useLayoutEffect',
  'useOptimistic',
  'useReducer',
  'useRef',
  'useState',
  'useSyncExternalStore',
  'useTransition',
];

/** Matches the text of every file that `rejectClientOnlyApis` has something to say about. */
export const MAY_IMPORT_CLIENT_API = new RegExp(
  `\\b(?:${CLIENT_ONLY_APIS.join('|')})\\b[\\w$\\s,]*\\}\\s*from\\s*["']react(?:-dom)?["']`,
);

/** Libraries often keep hooks beside code that is fine on the server, so only the app's own files are checked. */
export function rejectClientOnlyApis(module: SourceModule): void {
  if (module.isDependency) return;
  for (const node of module.program.body) {
    if (node.type !== 'ImportDeclaration' || !/^react(-dom)?$/.test(String(node.source.value))) continue;
    for (const specifier of node.specifiers) {
      const name = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : '';
      if (!CLIENT_ONLY_APIS.includes(name)) continue;
      module.fail(
        specifier,
        `\`${name}\` only works in client components, and server code imports this file.`,
        'Add "use client" at the top of this file, or of the component that imports it.',
      );
    }
  }
}
