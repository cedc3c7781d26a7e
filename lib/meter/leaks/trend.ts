import { converted, knownUnit } from "../../volume";
import type { MeterSettings } from "../settings";
import { DRIP, SURGE } from "../tuning";
import type { Use } from "./rules";

const MINUTE_SECONDS = 60;

/**
 * Follows one use minute by minute. A steady leak keeps its use going for days, with its rule breached throughout. So a
 * burst on top of it, or the end of one, shows only as a change of the flow.
 */
export class FlowTrend {
  private mark: Use | undefined;
  private dripMinutes = 0;
  /** The lowest flow since the leak was last announced, and the volume of the present spell of far higher flow. */
  private baseFlow = Infinity;
  private surgeVolume = 0;

  constructor(private readonly settings: MeterSettings) {}

  get isDripping(): boolean {
    return this.dripMinutes >= DRIP.minutes;
  }

  /** On top of the known leak, as much has flowed as would be a leak by itself. */
  get hasSurged(): boolean {
    const { maxVolume, unit } = this.settings;
    return this.surgeVolume > (maxVolume ?? (knownUnit(unit) ? converted(SURGE.litres, "L", unit) : Infinity));
  }

  /** Whether a flow, in the meter's unit a minute, is no more than a drip's. */
  isDrip(flow: number): boolean {
    const { unit } = this.settings;
    return knownUnit(unit) !== undefined && converted(flow, unit, "L") < DRIP.litresPerMinute;
  }

  /** `use` is undefined while the meter does not turn. `mayBeSurge` is false for flow that the owner has allowed. */
  update(use: Use | undefined, mayBeSurge: boolean): void {
    const { mark = use } = this;
    if (!use || !mark) {
      this.dripMinutes = 0;
      this.mark = undefined;
      return this.restart();
    }
    const minutes = (use.duration - mark.duration) / MINUTE_SECONDS;
    this.mark = minutes < 1 ? mark : use;
    if (minutes < 1) return;
    const volume = use.volume - mark.volume;
    const flow = volume / minutes;
    this.dripMinutes = this.isDrip(flow) ? this.dripMinutes + minutes : 0;
    this.baseFlow = Math.min(this.baseFlow, flow);
    const isSurge = mayBeSurge && flow > SURGE.ratio * this.baseFlow;
    this.surgeVolume = isSurge ? this.surgeVolume + volume - this.baseFlow * minutes : 0;
  }

  /** The flow from now on is that of a known leak. */
  restart(): void {
    this.baseFlow = Infinity;
    this.surgeVolume = 0;
  }
}
