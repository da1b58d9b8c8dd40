import type { Compiler } from 'webpack';

/** Native CSS Modules name classes after things that differ between the two compilers, unless told otherwise. */
export function alignClassNames({ options }: Compiler): void {
  const generator = (options.module.generator ??= {}) as Record<
    string,
    { localIdentName?: unknown } | undefined
  >;
  const localIdentName = options.mode === 'development' ? '[name]__[local]--[hash:6]' : '[local]-[hash:8]';
  for (const type of ['css/auto', 'css/module']) generator[type] = { localIdentName, ...generator[type] };
}
