import type { MeterSettings } from "./settings";

export interface RegisterMemory {
  turns: number;
  total: number;
}

/** The running totals. A new `volumePerTurn` applies to turns from then on, so that the total never falls by it. */
export class Register {
  private readonly turnsBefore: number;
  private mark: RegisterMemory;

  constructor(
    private readonly settings: MeterSettings,
    memory: RegisterMemory = { turns: 0, total: 0 },
  ) {
    this.turnsBefore = memory.turns;
    this.mark = { turns: 0, total: memory.total };
  }

  /** The totals once this run has counted so many turns. */
  at(turns: number): RegisterMemory {
    const { mark } = this;
    return { turns: this.turnsBefore + turns, total: mark.total + (turns - mark.turns) * this.settings.volumePerTurn };
  }

  set(turns: number, total: number): void {
    this.mark = { turns, total };
  }
}
