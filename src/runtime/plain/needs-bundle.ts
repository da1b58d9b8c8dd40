// This folder is what the entry points are outside a bundle: in a test or a script. All that needs no build works.

/** Stands in for a function that needs React's Flight packages or the manifests. */
export const needsBundle = (name: string) => (): never => {
  throw new Error(
    `flightpack: ${name}() only works inside a bundle. Build with \`withRsc\` or the plugins, and keep flightpack out of \`externals\`. In a unit test, call the component or action through withRequest() of flightpack/testing.`,
  );
};
