import type { Layout, Widths } from "../format";

/** The first lines as a table. The meaning of its columns is not known yet. */
export interface HeadTable {
  layout: Layout;
  /** Empty if there are none. */
  headings: string[];
  /** Text above the rows. */
  titles: string[];
  /** The rows that look whole. */
  rows: string[][];
  widths?: Widths;
}

/** Whether over half of the items pass a test. */
export function most<T>(items: T[], test: (item: T) => unknown): boolean {
  return items.filter(test).length > items.length / 2;
}

export function withStampHeading({ wrapping }: Pick<Layout, "wrapping">, headings: string[]): string[] {
  return wrapping.stamped ? ["time", ...headings] : headings;
}
