import type { Plan } from "../../acquisition/protocol";
import type { Device } from "../../bus/transports";
import type { SelfTestOptions } from "../../chip/driver";
import { Rm3100Error } from "../../errors";
import { chipNameOf } from "../settings";
import { LiveSource } from "./live";
import type { ChipHolder, Registry } from "./registry";
import type { RawSample } from "../sample";
import type { SelfTestResult, Source, SourceHost } from "./source";

const RETRY_MS = 250;

/** A live source that runs only while its sensor is the chip's sole holder, and waits its turn otherwise. */
export class ClaimedSource implements Source {
  private readonly name: string | undefined;
  private live: LiveSource | undefined;
  private cancelRetry: (() => void) | undefined;

  constructor(
    private readonly owner: ChipHolder,
    private readonly registry: Registry,
    private readonly device: Device,
    private plan: Plan,
    private readonly host: SourceHost,
  ) {
    this.name = chipNameOf(host.settings());
    this.claim();
  }

  follow(plan: Plan): void {
    this.plan = plan;
    this.live?.follow(plan);
  }

  measure(count: number): Promise<RawSample> {
    return this.live?.measure(count) ?? Promise.reject(this.refusal());
  }

  selfTest(options: SelfTestOptions): Promise<SelfTestResult> {
    return this.live?.selfTest(options) ?? Promise.reject(this.refusal());
  }

  async close(): Promise<void> {
    this.cancelRetry?.();
    await this.live?.close();
    if (this.live && this.name) this.registry.holders.delete(this.name);
  }

  /** A free chip is kept for the config node that had it before a deploy. */
  private get holder(): ChipHolder | undefined {
    const { name, registry, owner } = this;
    if (name === undefined) return undefined;
    const lastId = registry.lastHolderIds.get(name);
    const isPreviousOwner = ([other, chip]: [ChipHolder, string | undefined]): boolean =>
      chip === name && lastId !== undefined && other.options.id === lastId;
    return (
      registry.holders.get(name) ??
      (owner.options.id === lastId ? undefined : [...registry.wanted].find(isPreviousOwner)?.[0])
    );
  }

  private claim(): void {
    const { holder } = this;
    if (!holder) {
      if (this.name) this.registry.holders.set(this.name, this.owner);
      if (this.name && !this.owner.options.temporary) this.registry.lastHolderIds.set(this.name, this.owner.options.id);
      this.live = new LiveSource(this.registry.pool, this.device, this.plan, this.host);
      return;
    }
    this.cancelRetry = this.registry.pool.clock.after(RETRY_MS, () => this.claim());
    if (holder.options.temporary && !this.owner.options.temporary) void holder.close();
    // A holder without users is closing, so this is no fault.
    if (holder.inUse) this.host.state({ phase: "fault", error: this.refusal() });
  }

  private refusal(): Rm3100Error {
    return new Rm3100Error(
      "RM3100_BUSY",
      `${this.name} is already used by the config node "${this.holder?.label}". Let all nodes of one sensor share one config node, or change the address.`,
    );
  }
}
