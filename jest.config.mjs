export default {
  // Bundlers load loaders and native code by themselves, which does not mix with Jest's sandbox.
  runner: 'jest-light-runner/child-process',
  roots: ['<rootDir>/__tests__'],
  testMatch: ['**/*.test.mjs'],
  modulePathIgnorePatterns: ['/.scratch/'],
  globalSetup: '<rootDir>/__tests__/support/global-setup.mjs',
  maxWorkers: 2,
};
