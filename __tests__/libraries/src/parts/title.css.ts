import { style } from '@vanilla-extract/css';

export const title = style({ color: '#0a141e' });
