import type { Boundary } from '../boundary.js';
import type { DirectiveDefinition } from '../define-directive.js';
import type { FoundDirective } from '../find-directives.js';
import type { SourceModule } from '../source-module.js';
import type { Environment } from '../types.js';

/** One row of the table of directives. */
export interface BuiltInDirective {
  /** Without `use `. */
  name: string;
  /** Where it changes the code. Elsewhere a file is not even parsed for it. */
  environments: readonly Environment[];
  /** Its code must never be public, so a near miss fails the build, and so does a browser module that starts with it. */
  marksServerCode?: true;
  /** A near miss fails the build in the app's own files, and passes in packages, which users cannot mend. */
  isCheckedInAppOnly?: true;
  /** It takes no variant and no settings. */
  isBare?: true;
  /** It cannot be used in a function. */
  isForFiles?: true;
  /** `defineDirective` refuses this name. A user's directive takes the place of any other built-in one. */
  isReserved?: true;
  /** The files in `runtime/` that its generated code imports as `runtimeOf(name)`, for each compiler. */
  runtime?: { server?: string; browser?: string };
  /** Whether a file that starts with it has to know each of its exports in this environment, `export *` included. */
  isBoundary?(environment: Environment): boolean;
  /** Returns the code that takes the place of a file that starts with it, or nothing if the file's own code stays. */
  replaceFile?(module: SourceModule, boundary: Boundary, found: FoundDirective[]): string | undefined;
  /** Edits such a file, after the directives in its functions have been applied. */
  editFile?(module: SourceModule, boundary: Boundary): void;
  /** The handlers that it shares with users' directives. */
  handlers?(module: SourceModule): Omit<DirectiveDefinition, 'name'>;
}
