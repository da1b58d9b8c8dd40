import { addMapping, GenMapping, setSourceContent, toEncodedMap } from '@jridgewell/gen-mapping';
import { originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import { contains, type Range } from './ast.js';
import { LINE_BREAK, type Position } from './source-error.js';
import type { SourceMap } from './types.js';

/** New text, or a range of the input, which keeps its mapping and the edits inside it. */
export type Piece = string | Range;

export interface Annotation extends Range {
  /** Where the code that it applies to starts, inside any parentheses. */
  target: number;
}

interface Edit extends Range {
  before: string;
  after: string;
  keepsText: boolean;
}

/** Collects edits that may nest and ranges that move, then prints them with a source map. */
export class SourceEditor {
  readonly header: string[] = [];
  readonly footer: Piece[] = [];
  readonly #edits: Edit[] = [];

  /** `annotations` are comments such as `#__PURE__`, which apply to whatever code follows them. */
  constructor(
    private readonly code: string,
    private readonly annotations: Annotation[],
  ) {}

  get changed(): boolean {
    return this.header.length + this.footer.length + this.#edits.length > 0;
  }

  replace({ start, end }: Range, text: string): void {
    this.#edits.push({ start, end, before: text, after: '', keepsText: false });
  }

  wrap({ start, end }: Range, before: string, after = ''): void {
    this.#edits.push({ start, end, before, after, keepsText: true });
  }

  /** `headerAt` is the end of the directive prologue, which has to stay first. */
  pieces(headerAt: number): Piece[] {
    // An annotation in front of new code would mark that code, and a minifier would then drop our call.
    const displaced = this.annotations
      .filter(({ end, target }) =>
        this.#edits.some((edit) => edit.before && end <= edit.start && edit.start <= target),
      )
      .map(({ start, end }): Edit => ({ start, end, before: ' ', after: '', keepsText: false }));
    const edits = [...this.#edits, ...displaced].sort(
      (a, b) => a.start - b.start || b.end - a.end || Number(b.keepsText) - Number(a.keepsText),
    );
    const expand = (piece: Piece, from: number): Piece[] => {
      if (typeof piece === 'string') return [piece];
      const out: Piece[] = [];
      let { start } = piece;
      for (let index = from; index < edits.length && edits[index]!.start < piece.end; index++) {
        const edit = edits[index]!;
        if (!contains({ start, end: piece.end }, edit)) continue;
        out.push(
          { start, end: edit.start },
          edit.before,
          ...(edit.keepsText ? expand(edit, index + 1) : []),
          edit.after,
        );
        start = edit.end;
      }
      return [...out, { start, end: piece.end }];
    };
    const header = `${headerAt > 0 ? ';' : ''}${this.header.join('\n')}\n`;
    const whole: Piece[] = [
      { start: 0, end: headerAt },
      header,
      { start: headerAt, end: this.code.length },
      '\n;',
      ...this.footer,
    ];
    return whole.flatMap((piece) => expand(piece, 0));
  }

  print(pieces: Piece[]): string {
    return pieces
      .map((piece) => (typeof piece === 'string' ? piece : this.code.slice(piece.start, piece.end)))
      .join('');
  }

  /** Maps each word of the output to the input, and on through the map of the tool that made the input. */
  map(pieces: Piece[], filename: string, input: TraceMap | undefined, withContent: boolean): SourceMap {
    const map = new GenMapping();
    const lineStarts = [
      0,
      ...Array.from(this.code.matchAll(new RegExp(LINE_BREAK, 'g')), (hit) => hit.index + hit[0].length),
    ];
    const generated: Position = { line: 1, column: 0 };
    const advance = (text: string): void => {
      const lines = text.split(LINE_BREAK);
      generated.line += lines.length - 1;
      generated.column = (lines.length > 1 ? 0 : generated.column) + lines.at(-1)!.length;
    };
    for (const piece of pieces) {
      if (typeof piece === 'string') {
        advance(piece);
        continue;
      }
      let line = lineStarts.findLastIndex((start) => start <= piece.start);
      for (const { 0: word, index } of this.code.slice(piece.start, piece.end).matchAll(/\s+|[\w$]+|[^]/g)) {
        const offset = piece.start + index;
        while (offset >= (lineStarts[line + 1] ?? Infinity)) line++;
        const here = { source: filename, line: line + 1, column: offset - lineStarts[line]! };
        const original = input ? originalPositionFor(input, here) : here;
        if (original.source !== null && word.trim())
          addMapping(map, { generated, source: original.source, original });
        advance(word);
      }
    }
    const sources = input?.resolvedSources ?? [filename];
    const contents = input ? input.sourcesContent : [this.code];
    // An empty text, not a missing one, so that no later tool fills it in from the file.
    sources.forEach((source, index) =>
      setSourceContent(map, source, withContent ? (contents?.[index] ?? null) : ''),
    );
    const { sources: names, sourcesContent, mappings } = toEncodedMap(map);
    return {
      version: 3,
      sources: [...names],
      sourcesContent: sourcesContent && [...sourcesContent],
      names: [],
      mappings,
    };
  }
}
