import type { Plan } from "../../acquisition/protocol";
import type { SelfTestOptions } from "../../chip/driver";
import { HumFilter } from "../hum-filter";
import { inputRateHz, LONGEST_INPUT_PERIOD_MS } from "../hum-filter-limits";
import { closedWhileWaiting, type SelfTestResult, type SensorState, type Source, type SourceHost } from "./source";
import { type RawSample } from "../sample";
import { drivesChip } from "../settings";
import { Triggers } from "./triggers";

/** Triggers have a filter of their own, so that a slow stream does not delay them. */
const TRIGGER_PERIOD_MS = 1000 / 37;
/** The filter waits for its window anyway, and gathering saves most of the cost of the fast samples. */
const LEAST_LATENCY_MS = 10;
/** The input is too slow for the filter when, over `samples`, they come too slowly or `lostFraction` of them is lost. */
const OVERSAMPLING = { samples: 100, lostFraction: 0.15 };

/** A sender whose period is over this fraction of the output's is passed on as it is. It allows for jitter. */
const SLOWER_SENDER = 0.9;

/** Lies between a sensor and its source. With `humFilter` it runs the source fast, and delivers at the sensor's rate. */
export class FilteredSource implements Source {
  private readonly inner: Source;
  private readonly triggers = new Triggers();
  private streamFilter: HumFilter | undefined;
  private triggerFilter: HumFilter | undefined;
  private state: SensorState = { phase: "connecting" };
  private tally = { samples: 0, missed: 0, slow: 0 };
  private inputTooSlow = false;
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
        if (state.phase === "fault" || state.phase === "finished") this.handOverTriggers();
        host.state(state);
      },
    });
  }

  get seemsFrozen(): boolean | undefined {
    return this.inner.seemsFrozen;
  }

  follow(plan: Plan): void {
    this.plan = plan;
    if (!this.active) this.handOverTriggers();
    this.inner.follow(this.innerPlan());
  }

  async measure(count: number): Promise<RawSample> {
    if (!this.active) return this.inner.measure(count);
    // If the source is down, this throws its error. If it has recovered, this updates the state.
    if (this.state.phase === "fault" || this.state.phase === "finished") await this.inner.measure(1);
    // In a recording or a flow, the next rows answer the trigger, whatever their times.
    const afterMs = drivesChip(this.host.settings().interface) ? this.host.nowMs() : -Infinity;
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
    // The window's own delay counts against the latency that listeners allow.
    const maxLatencyMs = triggered ? 0 : plan.maxLatencyMs - (this.streamFilter?.windowMs ?? 0) / 2;
    const chip = { ...plan.chip, rateHz: inputRateHz(this.host.settings().interface) };
    return { ...plan, chip, stream: plan.stream || triggered, maxLatencyMs: Math.max(maxLatencyMs, LEAST_LATENCY_MS) };
  }

  private filter(sample: RawSample, periodMs: number): void {
    const { interface: source, rate } = this.host.settings();
    // A sender that is slower than the filter's output leaves it nothing to do.
    if (sample.humFiltered || (source === "flow" && !(periodMs < (SLOWER_SENDER * 1000) / rate)))
      return this.passOn(sample, periodMs);
    this.checkInputRate(sample, periodMs);
    for (const filter of [this.streamFilter, this.triggerFilter]) {
      if (filter) filter.lenient = this.inputTooSlow || periodMs > LONGEST_INPUT_PERIOD_MS;
      filter?.push(sample, periodMs);
    }
  }

  private passOn(sample: RawSample, periodMs: number): void {
    if (this.plan.stream) this.host.sample(sample, periodMs);
    if (this.triggerFilter) this.answer(sample);
  }

  private answer(sample: RawSample): void {
    this.triggers.offer(sample, sample.monotonicMs - this.triggerFilter!.windowMs / 2);
    if (this.triggers.size === 0) this.follow(this.plan);
  }

  /** Triggers that the filter can no longer serve get the source's own answer. */
  private handOverTriggers(): void {
    if (this.triggers.size === 0) return;
    if (this.state.phase === "fault") this.triggers.refuseAll(this.state.error);
    else this.triggers.handOver((count) => this.inner.measure(count));
    this.inner.follow(this.innerPlan());
  }

  private cut(): void {
    for (const filter of [this.streamFilter, this.triggerFilter]) filter?.cut();
  }

  private checkInputRate({ lost }: RawSample, periodMs: number): void {
    const { tally } = this;
    // A long gap is an outage or a pause, and says nothing about the speed.
    tally.missed += Math.min(lost, 2);
    tally.slow += periodMs > LONGEST_INPUT_PERIOD_MS ? 1 : 0;
    if (++tally.samples < OVERSAMPLING.samples) return;
    this.inputTooSlow =
      tally.slow > OVERSAMPLING.samples / 2 || tally.missed > OVERSAMPLING.lostFraction * OVERSAMPLING.samples;
    this.tally = { samples: 0, missed: 0, slow: 0 };
    if (!this.inputTooSlow || this.warned) return;
    this.warned = true;
    const cure = drivesChip(this.host.settings().interface)
      ? "Raise the bus speed, or turn the filter off."
      : "Turn it off for this recording or sender.";
    this.host.warning(`humFilter needs 100 evenly spaced samples a second and gets fewer, so hum may remain. ${cure}`);
  }
}
