import { type ReadOptions, recordingError } from "../row";
import { axisIndexes, readName } from "../text/names";
import type { ColumnFacts } from "./column-facts";
import type { HeadTable } from "./head-table";

/** Whether other columns confirm that these are the axes: as their magnitude, or as the same vector in counts. */
function isConfirmed(axes: number[], facts: ColumnFacts): boolean {
  const next = Math.max(...axes) + 1;
  const hasMagnitude = facts.where((column) => column >= next && facts.isMagnitudeOf(column, axes)).length > 0;
  return (
    hasMagnitude ||
    facts.isScaledCopyOf(
      axes.map((_, at) => next + at),
      axes,
    )
  );
}

/** The headings that the rows really have. runMag writes its whole header even when it leaves columns out. */
export function fitHeader({ headings, widths }: HeadTable, facts: ColumnFacts, options: ReadOptions): string[] {
  const { words } = options;
  const names = headings.map(readName);
  if (!widths || options.replayColumns || !names.some(({ axis }) => axis)) return headings;
  const mismatch = `The ${words.source}'s header has ${headings.length} columns and its rows have ${widths.least}`;
  if (headings.length < widths.least) throw recordingError(`${mismatch}. Name the columns in ${words.columns}.`);

  // Only columns before the axes can move them, and a time is never left out.
  const axes = (axisIndexes(names) ?? []).filter((column) => column >= 0);
  const firstAxis = Math.min(...axes);
  const optional = firstAxis - names.findLastIndex(({ isTime }, column) => isTime && column < firstAxis) - 1;
  const mostMissing = axes.length === 0 ? 0 : Math.min(optional, headings.length - facts.width);
  if (mostMissing <= 0) return headings;

  const shifted = (by: number): number[] => axes.map((column) => column - by);
  const possible = [...Array(mostMissing + 1).keys()].filter((by) => shifted(by).every(facts.isNumeric));
  const confirmed = possible.find((by) => isConfirmed(shifted(by), facts));
  const missing = confirmed ?? possible.at(0) ?? 0;
  if (confirmed === undefined && possible.length > 1) {
    options.warn(
      `${mismatch}. The field is read from column ${firstAxis - missing + 1} on. If that is wrong, name the columns in ${words.columns}.`,
    );
  }
  return headings.toSpliced(firstAxis - missing, missing);
}
