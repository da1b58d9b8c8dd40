'use client';
export { Form, type FormProps } from './navigation/form.js';
export {
  useNavigation,
  usePathname,
  useRouter,
  useSearchParams,
  type AppRouter,
  type Navigation,
} from './navigation/hooks.js';
export { useServerInsertedHTML } from './navigation/inserted-html.js';
export { Link, type LinkProps } from './navigation/link.js';
export { Outlet, type OutletProps } from './navigation/outlet.js';
