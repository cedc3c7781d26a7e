import type { NodeAPI } from "node-red";
import { Rm3100Error } from "../../lib/errors";
import type { Meter } from "../../lib/meter/meter";
import { totalsIn, type UnclaimedTotal } from "../../lib/meter/unclaimed";
import { converted, volumeText } from "../../lib/volume";
import { dataKindOf } from "../../lib/sensor/settings";
import type { Context } from "../common/context";
import { savedState } from "../common/saved-state";

/** The totals of deleted meter nodes, which the owner may give to this one. */
export class UnclaimedTotals {
  private readonly mentioned = new Set<string>();

  constructor(
    private readonly RED: NodeAPI,
    private readonly context: Context,
    private readonly meter: Meter,
    private readonly unit: string | undefined,
  ) {}

  get list(): UnclaimedTotal[] {
    const { store, flows } = savedState(this.RED);
    return totalsIn(store.unclaimed(flows), dataKindOf(this.context.sensor.settings));
  }

  take(id: unknown): void {
    const chosen = this.list.find((each) => each.id === id);
    if (!chosen) throw new Rm3100Error("RM3100_SETTINGS", "That total is no longer free. Open the node again.");
    savedState(this.RED).store.claim(chosen.id);
    this.meter.set(converted(chosen.total, chosen.unit, this.unit));
  }

  /** After a deploy, tells a real meter that has no total yet of one that it may want. */
  readonly mention = (): void => {
    if (this.meter.register.isSet || dataKindOf(this.context.sensor.settings) !== "real") return;
    const newest = this.list.at(0);
    if (!newest || this.mentioned.has(newest.id)) return;
    this.mentioned.add(newest.id);
    this.context.node.warn(
      `A deleted meter left a total of ${volumeText(newest.total, newest.unit)}. If this node replaces it, open this node and take that total.`,
    );
  };
}
