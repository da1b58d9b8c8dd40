'use client';
import { useEffect } from 'react';

export function Ready() {
  useEffect(() => void (window.hydrated = true), []);
  return null;
}
