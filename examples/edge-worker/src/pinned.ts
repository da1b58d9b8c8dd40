import { getRequest, getResponseHeaders } from 'flightpack/server';

export function getPinned(): string | undefined {
  return /(?:^|;\s*)pinned=(\w+)/.exec(getRequest().headers.get('cookie') ?? '')?.[1];
}

export function setPinned(code: string): void {
  getResponseHeaders().append('set-cookie', `pinned=${code}; Path=/; Max-Age=86400; HttpOnly; SameSite=Lax`);
}
