import { callback, flag, text, texts, type OptionRule } from '../options.js';

export const secretRule: OptionRule = {
  expected:
    'a string of at least 32 characters, or a non-empty array of them. `openssl rand -base64 32` makes one',
  accepts: (value) =>
    [value].flat().length > 0 &&
    [value].flat().every((secret) => typeof secret === 'string' && secret.length >= 32),
};

export const SERVER_OPTIONS = {
  serverManifestFilename: text,
  secret: secretRule,
  encryptionModule: text,
  serverModules: texts,
  ssr: flag,
  nextCompat: flag,
};

export const CLIENT_OPTIONS = {
  clientManifestFilename: text,
  ssrManifestFilename: text,
  onManifests: callback,
};
