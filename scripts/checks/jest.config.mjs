// Checks that install from the registry. They are too slow for `npm test`.
import base from '../../jest.config.mjs';

export default {
  ...base,
  rootDir: '../..',
  roots: ['<rootDir>/scripts/checks'],
  testMatch: ['**/*.check.mjs'],
};
