import { readFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGES = ['react', 'react-dom', 'react-server-dom-webpack'];
const UPGRADE = `npm install ${PACKAGES.map((name) => `${name}@latest`).join(' ')}`;

export interface Problem {
  severity: 'errors' | 'warnings';
  message: string;
}

/** `~19.2.9 || ^19.3.1`, or later. */
function isPatched(version: string): boolean {
  const [major = 0, minor = 0, patch = 0] = version.split('.').map(Number);
  if (version.includes('-') || major !== 19) return major > 19;
  return minor > 3 || (minor === 3 && patch >= 1) || (minor === 2 && patch >= 9);
}

/** Checks the copies that the app resolves. `folders` are the `node_modules` folders to look in, nearest first. */
export function checkReactVersions(folders: string[]): Problem[] {
  return PACKAGES.flatMap((name): Problem[] => {
    const manifest = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync);
    if (!manifest) return [{ severity: 'errors', message: `${name} is not installed. Run: ${UPGRADE}` }];
    const { version } = JSON.parse(readFileSync(manifest, 'utf8')) as { version: string };
    if (/-(canary|experimental)-/.test(version)) {
      return [
        {
          severity: 'warnings',
          message: `${name} ${version} is a canary build. Check that it has React's latest security fixes.`,
        },
      ];
    }
    if (isPatched(version)) return [];
    return [
      {
        severity: 'errors',
        message: `${name} ${version} lacks critical security fixes. flightpack needs ~19.2.9 or ^19.3.1. Run: ${UPGRADE}`,
      },
    ];
  });
}
