// For development builds. The page links flightpack's stylesheets itself, in import order, so the bundler must not.
// A production build has them taken out of the bundler's runtime instead.
for (const kind of ['css', 'miniCss']) {
  let load = __webpack_require__.f[kind];
  const loadOthers: typeof load = (id, promises) =>
    /^rsc-css-[0-9a-f]{10}$/.test(String(id)) || load?.(id, promises);
  // A hot update can replace the loader.
  Object.defineProperty(__webpack_require__.f, kind, {
    enumerable: true,
    get: () => loadOthers,
    set(next) {
      load = next;
    },
  });
}

export {};
