import { median } from './samples.mjs';

export const progress = (text) => console.error(`… ${text}`);

export const number = (value, digits = 0) =>
  value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** The median, and the range that shows how far to trust it. */
export function spread(values, digits) {
  const range = `(${number(Math.min(...values), digits)}–${number(Math.max(...values), digits)})`;
  return number(median(values), digits) + (values.length > 1 ? ` ${range}` : '');
}

export const heading = (text) => console.log(`## ${text}\n`);

export function table(head, rows) {
  if (rows.length === 0) return;
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`${lines.join('\n')}\n`);
}

/** Rows of `{ label, value, atMost?, atLeast?, count? }`. One whose contender did not run has no value, and is left out. */
export function ratios(rows) {
  const cells = ({ label, value, atMost, atLeast, count }) => {
    const unit = count ? '' : '×';
    const figure = [label, number(value, count ? 0 : 3) + unit];
    if (atMost) return [...figure, `≤ ${atMost}${unit}`, value <= atMost ? 'met' : 'missed'];
    if (atLeast) return [...figure, `≥ ${atLeast}${unit}`, value >= atLeast ? 'met' : 'missed'];
    return [...figure, '', ''];
  };
  table(
    ['Measure', 'Value', 'Target', 'Result'],
    rows.filter(({ value }) => Number.isFinite(value)).map(cells),
  );
}
