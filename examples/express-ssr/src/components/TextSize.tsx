'use client';
import { createContext, use, useState, type ReactNode } from 'react';

const TextSize = createContext({ isLarge: false, toggle: () => {} });

export function TextSizeProvider({ children }: { children: ReactNode }) {
  const [isLarge, setLarge] = useState(false);
  return <TextSize value={{ isLarge, toggle: () => setLarge(!isLarge) }}>{children}</TextSize>;
}

export function TextSizeSwitch() {
  const { isLarge, toggle } = use(TextSize);
  return (
    <button className="quiet" aria-pressed={isLarge} onClick={toggle}>
      Large text
    </button>
  );
}

export function Prose({ children }: { children: ReactNode }) {
  return <div className={use(TextSize).isLarge ? 'prose large' : 'prose'}>{children}</div>;
}
