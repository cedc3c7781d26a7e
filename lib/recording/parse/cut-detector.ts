import { bare, decimalsOf } from "../text/numerals";

/** After `toKnow` rows, a value shorter than all of them is taken to be cut. Later rows add little. */
const ROWS = { toKnow: 20, toLearnFrom: 2000 };

/** A last line that stops inside its last number still parses. It shows by having fewer decimals than any before it. */
export class CutDetector {
  private rows = 0;
  private fewest = Infinity;
  private most = 0;

  /** Takes the last cell of each row. */
  isCut(cell: string, terminated: boolean): boolean {
    if (terminated && this.rows >= ROWS.toLearnFrom) return false;
    const decimals = decimalsOf(/\d$/.test(cell) ? cell : bare(cell));
    const isKnown = this.rows >= ROWS.toKnow || (this.rows >= 2 && this.fewest === this.most);
    const isCut = !terminated && (/[.,]$/.test(cell) || (isKnown && decimals < this.fewest));
    this.rows++;
    this.fewest = Math.min(this.fewest, decimals);
    this.most = Math.max(this.most, decimals);
    return isCut;
  }
}
