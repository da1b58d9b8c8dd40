import { AsyncLocalStorage } from '../async-storage.js';

export interface RequestState {
  url: string;
  request(): Request;
  status: number;
  headers?: Headers;
  outlet?: string | undefined;
  /** Tells this request's tab from all others. Absent if no server function has captures. */
  tab?: string | undefined;
}

/** What a `"use cache"` result depends on, with all that the cached functions inside it depend on. */
export interface Dependencies {
  /** The version of each tag when it was read. */
  tags: Record<string, string>;
  expires: number | null;
}

/** What belongs to the render, action or cached function that is running. */
export interface Scope {
  request?: RequestState | undefined;
  /** The rank of each stylesheet that has been asked for. */
  styles: Map<string, number>;
  /** Set while the output goes somewhere else than to a page, so sheets are only noted. */
  holdsStyles?: boolean | undefined;
  nonce?: string | undefined;
  /** Set inside a cached function whose result other requests will get. */
  sharedCache?: Dependencies | undefined;
  /** Results and runs of cached functions that belong to this request. */
  memo: Map<string, unknown>;
  /** Set while an inline function's captures are serialised. The budget is shared by all nested in them. */
  sealing?: { depth: number; budget: { left: number } };
}

export const scopes = new AsyncLocalStorage<Scope>();

export const newScope = (): Scope => ({ styles: new Map(), memo: new Map() });
