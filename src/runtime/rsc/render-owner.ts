// Which request React is rendering for. Each render has its own signal, so the note goes there.
import { cacheSignal } from 'react';
import type { RequestState } from './scope.js';

const OWNER = Symbol('flightpack.request');

type Marked = { [OWNER]?: RequestState | undefined } | null;

export const renderOwner = (): RequestState | undefined => (cacheSignal() as Marked)?.[OWNER];

export function setRenderOwner(state: RequestState | undefined): void {
  const signal = cacheSignal() as Marked;
  if (signal) signal[OWNER] = state;
}
