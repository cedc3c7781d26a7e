import type { Rm3100 } from "../../chip/driver";
import { measureOnce, type Steps } from "../../chip/procedures";
import { probeTearing, stableWindowMs } from "../../chip/tearing";
import { type ChipSettings, nominalPeriodMs, RATES_HZ } from "../../chip/units";
import type { Clock } from "../../clock";

/** The results must stand still for this long, or too many reads would come late. */
const LEAST_WINDOW_MS = 3;
const PROBES = 3;
/** `toProbe` dropped reads call for a probe. On a chip that tears, `toSlowDown` of them `withinMs` call for a lower rate. */
const DROPS = { toProbe: 3, toSlowDown: 10, withinMs: 1000 };
const SLOWEST_FALLBACK_HZ = 9;

/** Finds out whether a chip tears, once that matters, and then gives it a rate at which it can be read in time. */
export class TearGuard {
  /** True until a probe shows that the chip does not tear. */
  mayTear = true;
  private probesLeft = PROBES;
  private drops = 0;
  private dropsSinceMs = -Infinity;
  private warned = "";
  private leastWindowMs = LEAST_WINDOW_MS;

  constructor(
    private readonly clock: Clock,
    private readonly changed: () => void,
    private readonly warn: (text: string) => void,
  ) {}

  wantsProbe(chip: ChipSettings): boolean {
    return this.probesLeft > 0 && (this.drops >= DROPS.toProbe || stableWindowMs(chip) < LEAST_WINDOW_MS);
  }

  /** Leaves the chip in need of `prepare`. */
  *probe(driver: Rm3100): Steps {
    let tears: boolean | undefined;
    const { settings } = driver;
    try {
      tears = yield* probeTearing(driver, this.clock);
    } catch {
      // A chip may refuse the early read. If it has failed altogether, this measurement throws, and the probe is not counted.
      driver.prepare(settings);
      yield* measureOnce(driver, this.clock);
    }
    this.probesLeft = tears === undefined ? this.probesLeft - 1 : 0;
    this.mayTear = tears !== false;
    this.changed();
  }

  /** A read was dropped, because it may have been torn. */
  dropped(chip: ChipSettings): void {
    const nowMs = this.clock.nowMs();
    if (this.probesLeft === 0 && nowMs - this.dropsSinceMs > DROPS.withinMs) {
      this.drops = 0;
      this.dropsSinceMs = nowMs;
    }
    if (++this.drops < DROPS.toSlowDown || this.probesLeft > 0) return;
    this.drops = 0;
    this.leastWindowMs = stableWindowMs(chip) + 0.1;
    this.changed();
  }

  /** The settings to run at, in place of those asked for. */
  settingsFor(asked: ChipSettings): ChipSettings {
    let chip = asked;
    while (
      this.mayTear &&
      this.probesLeft === 0 &&
      stableWindowMs(chip) < this.leastWindowMs &&
      chip.rateHz > SLOWEST_FALLBACK_HZ
    ) {
      chip = { ...chip, rateHz: RATES_HZ[RATES_HZ.indexOf(chip.rateHz) + 1] };
    }
    const text = `This chip may change its results during a conversion, so fast reads could mix two samples (tearing). It runs at ${chip.rateHz} Hz in place of ${Math.round(1000 / nominalPeriodMs(asked))} Hz. Set rate to ${chip.rateHz} to end this warning.`;
    if (chip !== asked && text !== this.warned) {
      this.warned = text;
      this.warn(text);
    }
    return chip;
  }
}
