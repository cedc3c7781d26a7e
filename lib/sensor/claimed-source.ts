import type { SelfTestOptions } from "../chip/driver";
import { Rm3100Error } from "../errors";
import { deviceName, deviceOf } from "./device";
import { LiveSource } from "./live-source";
import type { Registry } from "./registry";
import type { Sensor } from "./sensor";
import type { Demand, Reading, SelfTestReading, Source, SourceEvents } from "./source";

const RETRY_MS = 250;

/** A live source that runs only while its sensor is the chip's sole holder, and waits its turn otherwise. */
export class ClaimedSource implements Source {
  private readonly name: string | undefined;
  private live: LiveSource | undefined;
  private cancelRetry: (() => void) | undefined;

  constructor(
    private readonly owner: Sensor,
    private readonly registry: Registry,
    private demand: Demand,
    private readonly events: SourceEvents,
  ) {
    this.name = deviceName(deviceOf(demand.settings));
    this.claim();
  }

  update(demand: Demand): void {
    this.demand = demand;
    this.live?.update(demand);
  }

  measure(count: number): Promise<Reading> {
    return this.live?.measure(count) ?? Promise.reject(this.refusal());
  }

  selfTest(options: SelfTestOptions): Promise<SelfTestReading> {
    return this.live?.selfTest(options) ?? Promise.reject(this.refusal());
  }

  async close(): Promise<void> {
    this.cancelRetry?.();
    await this.live?.close();
    if (this.live && this.name) this.registry.holders.delete(this.name);
  }

  private get holder(): Sensor | undefined {
    return this.name === undefined ? undefined : this.registry.holders.get(this.name);
  }

  private claim(): void {
    const { holder } = this;
    if (!holder) {
      if (this.name) this.registry.holders.set(this.name, this.owner);
      this.live = new LiveSource(this.registry.pool, this.demand, this.events);
      return;
    }
    this.cancelRetry = this.registry.pool.clock.after(RETRY_MS, () => this.claim());
    if (holder.options.temporary && !this.owner.options.temporary) void holder.close();
    // A holder without users is on its way out.
    if (holder.inUse) this.events.state({ phase: "fault", error: this.refusal() });
  }

  private refusal(): Rm3100Error {
    return new Rm3100Error(
      "RM3100_BUSY",
      `${this.name} is already used by the config node "${this.holder?.label}". Let all nodes of one sensor share one config node, or change the address.`,
    );
  }
}
