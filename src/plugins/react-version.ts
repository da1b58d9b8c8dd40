import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Compiler } from 'webpack';
import { findPackage } from './configure.js';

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

/** Checks the copies that the app resolves. */
export function checkReactVersions(compiler: Compiler): Problem[] {
  return PACKAGES.flatMap((name): Problem[] => {
    const folder = findPackage(compiler, name);
    if (!folder) return [{ severity: 'errors', message: `${name} is not installed. Run: ${UPGRADE}` }];
    const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as { version: string };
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
