export interface Position {
  /** From 1. */
  line: number;
  /** From 0. */
  column: number;
}

export const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;

export function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split(LINE_BREAK);
  return { line: lines.length, column: lines.at(-1)!.length };
}

const FRAME_WIDTH = 120;

export function codeFrame(text: string, { line, column }: Position): string {
  const first = Math.max(1, line - 2);
  // A minified file is one long line: show the part around the column.
  const skipped = column > FRAME_WIDTH ? column - FRAME_WIDTH / 2 : 0;
  const gutter = (label: number | ''): string => String(label).padStart(String(line + 1).length);
  const rows = text.split(LINE_BREAK).slice(first - 1, line + 1);
  return rows
    .flatMap((row, index) => {
      const shown = `${gutter(first + index)} | ${row.slice(skipped, skipped + FRAME_WIDTH).replaceAll('\t', ' ')}`;
      return first + index === line
        ? [`> ${shown}`, `  ${gutter('')} | ${' '.repeat(column - skipped)}^`]
        : `  ${shown}`;
    })
    .join('\n');
}

/** A mistake in the user's source. The message holds the place, cause, code frame and cure. */
export class SourceError extends Error {
  override name = 'SourceError';
  /** Tells bundlers to leave out our stack, which says nothing about the user's code. */
  readonly hideStack = true;
  readonly line: number;
  readonly column: number;

  constructor(path: string, text: string, position: Position, cause: string, cure: string) {
    super(
      `${path}:${position.line}:${position.column + 1}: ${cause}\n\n${codeFrame(text, position)}\n\n${cure}`,
    );
    this.line = position.line;
    this.column = position.column + 1;
  }
}
