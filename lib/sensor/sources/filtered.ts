import type { Plan } from "../../acquisition/protocol";
import type { SelfTestOptions } from "../../chip/driver";
import { HumFilter } from "../hum-filter";
import { inputRateHz, LONGEST_INPUT_PERIOD_MS } from "../hum-room";
import {
  closedWhileWaiting,
  type RawSample,
  type SelfTestResult,
  type SensorState,
  type Source,
  type SourceHost,
} from "./source";
import { Triggers } from "./triggers";

/** Triggers have a filter of their own, so that a slow stream does not delay them. */
const TRIGGER_PERIOD_MS = 1000 / 37;
/** The filter waits for its window anyway, and gathering saves most of the cost of the fast samples. */
const LEAST_PATIENCE_MS = 10;
/** The filter lacks room when, over so many samples, they come too slowly or this share of them is lost. */
const ROOM = { samples: 100, lostShare: 0.15 };

/** Lies between a sensor and its source. With `humFilter` it runs the source fast, and delivers at the sensor's rate. */
export class FilteredSource implements Source {
  private readonly inner: Source;
  private readonly triggers = new Triggers();
  private streamFilter: HumFilter | undefined;
  private triggerFilter: HumFilter | undefined;
  private state: SensorState = { phase: "connecting" };
  private tally = { samples: 0, missed: 0, slow: 0 };
  private lacksRoom = false;
  private warned = false;

  constructor(
    private plan: Plan,
    private readonly host: SourceHost,
    open: (plan: Plan, host: SourceHost) => Source,
  ) {
    this.inner = open(this.innerPlan(), {
      ...host,
      sample: (sample, periodMs) => (this.active ? this.filter(sample, periodMs) : host.sample(sample, periodMs)),
      gainChanged: () => {
        this.cut();
        host.gainChanged();
      },
      state: (state) => {
        this.state = state;
        if (state.phase === "fault") this.cut();
        if (state.phase === "fault" || state.phase === "finished") this.askInner();
        host.state(state);
      },
    });
  }

  follow(plan: Plan): void {
    this.plan = plan;
    if (!this.active) this.askInner();
    this.inner.follow(this.innerPlan());
  }

  async measure(count: number): Promise<RawSample> {
    if (!this.active) return this.inner.measure(count);
    // A source that is down says why, or shows that it is back.
    if (this.state.phase === "fault" || this.state.phase === "finished") await this.inner.measure(1);
    // A recording has no present, so there any later row will do.
    const afterMs = this.host.settings().interface === "replay" ? -Infinity : this.host.nowMs();
    const answer = this.triggers.add(count, afterMs);
    if (this.triggers.size === 1) this.follow(this.plan);
    return answer;
  }

  selfTest(options: SelfTestOptions): Promise<SelfTestResult> {
    return this.inner.selfTest(options);
  }

  close(): Promise<void> {
    this.triggers.refuseAll(closedWhileWaiting());
    return this.inner.close();
  }

  private get active(): boolean {
    return this.host.settings().humFilter;
  }

  private innerPlan(): Plan {
    const { plan, active } = this;
    const periodMs = 1000 / plan.chip.rateHz;
    const triggered = this.triggers.size > 0;
    if (!active || !plan.stream) this.streamFilter = undefined;
    else if (this.streamFilter?.periodMs !== periodMs)
      this.streamFilter = new HumFilter(periodMs, (sample) => this.host.sample(sample, periodMs));
    if (!triggered) this.triggerFilter = undefined;
    else this.triggerFilter ??= new HumFilter(TRIGGER_PERIOD_MS, (sample) => this.answer(sample));
    if (!active) return plan;
    // The window's own delay counts against the listeners' patience.
    const patienceMs = triggered ? 0 : plan.patienceMs - (this.streamFilter?.windowMs ?? 0) / 2;
    const chip = { ...plan.chip, rateHz: inputRateHz(this.host.settings().interface) };
    return { ...plan, chip, stream: plan.stream || triggered, patienceMs: Math.max(patienceMs, LEAST_PATIENCE_MS) };
  }

  private filter(sample: RawSample, periodMs: number): void {
    this.judgeRoom(sample, periodMs);
    for (const filter of [this.streamFilter, this.triggerFilter]) {
      if (filter) filter.lenient = this.lacksRoom || periodMs > LONGEST_INPUT_PERIOD_MS;
      filter?.push(sample, periodMs);
    }
  }

  private answer(sample: RawSample): void {
    this.triggers.offer(sample, sample.steadyMs - this.triggerFilter!.windowMs / 2);
    if (this.triggers.size === 0) this.follow(this.plan);
  }

  /** Triggers that the filter can no longer serve get the source's own answer. */
  private askInner(): void {
    if (this.triggers.size === 0) return;
    if (this.state.phase === "fault") this.triggers.refuseAll(this.state.error);
    else this.triggers.handOver((count) => this.inner.measure(count));
    this.inner.follow(this.innerPlan());
  }

  private cut(): void {
    for (const filter of [this.streamFilter, this.triggerFilter]) filter?.cut();
  }

  private judgeRoom({ lost }: RawSample, periodMs: number): void {
    const { tally } = this;
    // A long gap is an outage or a pause, and says nothing about the speed.
    tally.missed += Math.min(lost, 2);
    tally.slow += periodMs > LONGEST_INPUT_PERIOD_MS ? 1 : 0;
    if (++tally.samples < ROOM.samples) return;
    this.lacksRoom = tally.slow > ROOM.samples / 2 || tally.missed > ROOM.lostShare * ROOM.samples;
    this.tally = { samples: 0, missed: 0, slow: 0 };
    if (!this.lacksRoom || this.warned) return;
    this.warned = true;
    const cure =
      this.host.settings().interface === "replay"
        ? "Turn it off for this recording."
        : "Raise the bus speed, or turn the filter off.";
    this.host.warning(`humFilter needs 100 evenly spaced samples a second and gets fewer, so hum may remain. ${cure}`);
  }
}
