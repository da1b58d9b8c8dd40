import type { ComponentType, ReactNode } from 'react';
import type { ErrorProps, PageProps, Params } from '.';

/** The file names that mean something in app/, and what each exports. */
interface Modules {
  page: {
    default(props: PageProps): ReactNode | Promise<ReactNode>;
    /** Keeps the page's HTML, and renders only its "use dynamic" components for each request. */
    shell?: boolean;
    /** Renders the page during the build. With dynamic segments, a function that lists their values. */
    prerender?: boolean | (() => Params[] | Promise<Params[]>);
  };
  layout: { default: ComponentType<PageProps & { children: ReactNode }> };
  loading: { default: ComponentType };
  error: { default: ComponentType<ErrorProps> };
  'not-found': { default: ComponentType };
  route: Record<string, (request: Request, props: PageProps) => Response | Promise<Response>>;
}

/** The names on the way from app/ to a folder, such as `['blog', '[slug]']`. */
export type Folder = string[];

// The bundler lists the files. Each is a lazy chunk, so a page brings only its own client code and styles.
const context = import.meta.webpackContext('../app', {
  recursive: true,
  regExp: /^\.\/(.+\/)?(page|layout|loading|error|not-found|route)\.(tsx?|mdx)$/,
  mode: 'lazy',
});

const files = new Map(context.keys().map((key) => [key.replace(/^\.\/|\.\w+$/g, ''), key]));

export function foldersWith(kind: keyof Modules): Folder[] {
  return [...files.keys()].map((file) => file.split('/')).filter((names) => names.pop() === kind);
}

export async function load<Kind extends keyof Modules>(folder: Folder, kind: Kind) {
  const key = files.get([...folder, kind].join('/'));
  return key ? (context(key) as Promise<Modules[Kind]>) : undefined;
}
