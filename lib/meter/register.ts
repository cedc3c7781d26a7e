export interface Totals {
  turns: number;
  total: number;
}

export interface RegisterMemory extends Totals {
  /** The totals are this many turns ahead of the best estimate of the truth. */
  advanceTurns?: number;
  /** What setting the total has added to it, in all. */
  adjustment?: number;
  /** An earlier total was lost, and none has been set since. */
  totalLost?: true;
  /** The owner has set the total, so it is the dial's. */
  totalSet?: true;
}

/**
 * The running totals. A new `volumePerTurn` applies to turns from then on, so that the total never falls by it. Totals
 * that a power cut has left ahead stand still until the count has caught up with them.
 */
export class Register {
  /** The totals, as they stand until this run's count passes `heldUntilTurns`. */
  private base: Totals;
  private heldUntilTurns: number;
  adjustment: number;
  isLost: boolean;
  isSet: boolean;

  constructor(
    private readonly volumePerTurn: number,
    { turns, total, advanceTurns = 0, adjustment = 0, totalLost, totalSet }: RegisterMemory,
  ) {
    this.base = { turns, total };
    this.heldUntilTurns = advanceTurns;
    this.adjustment = adjustment;
    this.isLost = totalLost === true;
    this.isSet = totalSet === true;
  }

  /** The totals once this run has counted `countedTurns`. */
  at(countedTurns: number): Totals {
    const added = Math.max(0, countedTurns - this.heldUntilTurns);
    return { turns: this.base.turns + added, total: this.base.total + added * this.volumePerTurn };
  }

  set(countedTurns: number, total: number): void {
    this.adjustment += total - this.at(countedTurns).total;
    this.base = { turns: this.at(countedTurns).turns, total };
    this.heldUntilTurns = countedTurns;
    this.isLost = false;
    this.isSet = true;
  }

  /** What to save, if the count may go on to `limitTurns` without another write. A cut is expected halfway there. */
  memory(countedTurns: number, limitTurns: number): RegisterMemory {
    const expectedTurns = (countedTurns + limitTurns) / 2;
    return {
      ...this.at(limitTurns),
      adjustment: this.adjustment,
      ...(this.isLost && { totalLost: true }),
      ...(this.isSet && { totalSet: true }),
      advanceTurns: Math.max(this.heldUntilTurns, limitTurns) - expectedTurns,
    };
  }
}
