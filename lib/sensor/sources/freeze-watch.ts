import type { Plan } from "../../acquisition/protocol";
import type { SelfTestOptions } from "../../chip/driver";
import { Rm3100Error } from "../../errors";
import type { Vector } from "../../signal/vector";
import { FreezeDetector } from "../freeze";
import type { RawSample } from "../sample";
import type { SelfTestResult, SensorState, Source, SourceHost } from "./source";

function frozenError(): Rm3100Error {
  return new Rm3100Error(
    "RM3100_FROZEN",
    "The sensor repeats one value exactly, although it had noise before, so it has probably locked up. Switch its power off and on.",
  );
}

/** Lies directly on a source. While the sensor is frozen, it reports a fault and holds back the samples. */
export class FreezeWatch implements Source {
  private readonly inner: Source;
  private readonly detector: FreezeDetector;
  private streams: boolean;

  /** `frozen` has the value of each frozen sensor by its `id`, so that a deploy does not end the fault. */
  constructor(
    plan: Plan,
    private readonly host: SourceHost,
    private readonly frozen: Map<string, Vector>,
    private readonly id: string | undefined,
    open: (host: SourceHost) => Source,
  ) {
    this.streams = plan.stream;
    this.detector = new FreezeDetector(id === undefined ? undefined : frozen.get(id));
    this.inner = open({
      ...host,
      sample: (sample, periodMs) => {
        if (this.isLive(sample)) host.sample(sample, periodMs);
      },
      state: (state) => host.state(state.phase === "ready" ? this.state : state),
    });
  }

  get seemsFrozen(): boolean {
    return this.detector.seemsFrozen;
  }

  follow(plan: Plan): void {
    this.streams = plan.stream;
    this.inner.follow(plan);
  }

  async measure(count: number): Promise<RawSample> {
    const sample = await this.inner.measure(count);
    if (this.streams ? this.detector.frozenAt : !this.isLive(sample)) throw frozenError();
    return sample;
  }

  selfTest(options: SelfTestOptions): Promise<SelfTestResult> {
    return this.inner.selfTest(options);
  }

  close(): Promise<void> {
    return this.inner.close();
  }

  private get state(): SensorState {
    return this.detector.frozenAt ? { phase: "fault", error: frozenError() } : { phase: "ready" };
  }

  private isLive({ monotonicMs, uncorrected }: RawSample): boolean {
    const { detector, id } = this;
    const before = detector.frozenAt;
    detector.add(monotonicMs, uncorrected);
    if (detector.frozenAt === before) return !before;
    if (id !== undefined && detector.frozenAt) this.frozen.set(id, detector.frozenAt);
    else if (id !== undefined) this.frozen.delete(id);
    this.host.state(this.state);
    return !detector.frozenAt;
  }
}
