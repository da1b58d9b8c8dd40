'use client';
import { useServerInsertedHTML } from 'flightpack/navigation';
import { useState } from 'react';
import { ServerStyleSheet, StyleSheetManager, styled } from 'styled-components';

export function StyledRegistry({ children }) {
  const [sheet] = useState(() => new ServerStyleSheet());
  useServerInsertedHTML(() => {
    const tags = sheet.getStyleElement();
    sheet.instance.clearTag();
    return tags;
  });
  if (typeof window !== 'undefined') return children;
  return <StyleSheetManager sheet={sheet.instance}>{children}</StyleSheetManager>;
}

export const Title = styled.h1.withConfig({ componentId: 'title' })({ color: '#0a141e' });
export const Footnote = styled.p.withConfig({ componentId: 'footnote' })({ color: '#28323c' });
