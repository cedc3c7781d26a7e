import { magnitude, revive, type Vector } from "../../signal/vector";
import { type AlarmChannel, CHANNELS, type Limits } from "../settings";
import { acrossGain, type Breach, type AlarmSample, type Rule, type RuleContext } from "./rule";

function valueOf(field: Vector, channel: AlarmChannel): number {
  return channel === "magnitude" ? magnitude(field) : field[CHANNELS.indexOf(channel)];
}

/** `held` is the side that is breached already, where the value must come back by the hysteresis. */
function breachOf(
  { channel: axis, low, high, hysteresis = 0 }: Limits,
  value: number,
  held?: Breach["side"],
): Breach[] {
  if (high !== undefined && value > high) return [{ axis, value, limit: high, side: "high" }];
  if (low !== undefined && value < low) return [{ axis, value, limit: low, side: "low" }];
  if (held === "high" && high !== undefined && value > high - hysteresis)
    return [{ axis, value, limit: high, side: held }];
  if (held === "low" && low !== undefined && value < low + hysteresis) return [{ axis, value, limit: low, side: held }];
  return [];
}

type HeldSides = Partial<Record<Breach["axis"], Breach["side"]>>;

export class AbsoluteRule implements Rule<HeldSides> {
  readonly raisesAgain = false;

  constructor(
    readonly limits: Limits[],
    private held: HeldSides = {},
  ) {}

  check({ field }: AlarmSample, raised: boolean): Breach[] {
    if (!raised) this.reset();
    const breaches = this.limits.flatMap((limits) =>
      breachOf(limits, valueOf(field, limits.channel), this.held[limits.channel]),
    );
    for (const { axis, side } of breaches) this.held[axis] = side;
    return breaches;
  }

  reset(): void {
    this.held = {};
  }

  memory(): HeldSides {
    return this.held;
  }
}

/** The uncorrected field around which a window lies. Until it has moved, only its blank limits are taken from that. */
interface Anchor {
  field: Vector;
  moved: boolean;
  /** The limits as they were typed. New ones replace the window. */
  typed: string;
}

type Anchors = Partial<Record<AlarmChannel, Anchor>>;

const typedText = ({ low, high }: Limits): string => `${low} ${high}`;

export class RelativeRule implements Rule<Anchors> {
  readonly raisesAgain = true;
  limits: Limits[] = [];
  private readonly anchors: Anchors = {};
  private last: Vector | undefined;

  constructor(
    private readonly typed: Limits[],
    private readonly context: RuleContext,
    anchors: Anchors = {},
  ) {
    for (const limits of typed) {
      const anchor = anchors[limits.channel];
      if (anchor?.typed === typedText(limits))
        this.anchors[limits.channel] = { ...anchor, field: revive(anchor.field) };
    }
    this.place();
  }

  check({ field, uncorrected }: AlarmSample): Breach[] {
    this.last = uncorrected;
    for (const { channel, low, high } of this.limits) {
      if (low === undefined || high === undefined) this.anchor(channel, uncorrected, false);
    }
    return this.limits.flatMap((limits) => breachOf(limits, valueOf(field, limits.channel)));
  }

  /** As on the chip, only the windows that were breached move. */
  raise(breaches: Breach[], { uncorrected }: AlarmSample): void {
    for (const { axis } of breaches) this.anchor(axis as AlarmChannel, uncorrected, true);
  }

  followGain({ uncorrected }: AlarmSample): void {
    for (const anchor of Object.values(this.anchors)) {
      anchor.field = acrossGain(anchor.field, this.last ?? anchor.field, uncorrected);
    }
    this.place();
  }

  reset(): void {}

  memory(): Anchors {
    return this.anchors;
  }

  private anchor(channel: AlarmChannel, field: Vector, moved: boolean): void {
    this.anchors[channel] = {
      field,
      moved,
      typed: typedText(this.typed.find((limits) => limits.channel === channel)!),
    };
    this.place();
  }

  private place(): void {
    this.limits = this.typed.map((limits) => {
      const anchor = this.anchors[limits.channel];
      const centre = anchor ? valueOf(this.context.correct(anchor.field), limits.channel) : NaN;
      if (Number.isNaN(centre)) return limits;
      const around = { low: centre - limits.hysteresis!, high: centre + limits.hysteresis! };
      if (anchor!.moved) return { ...limits, ...around };
      return { ...limits, low: limits.low ?? around.low, high: limits.high ?? around.high };
    });
  }
}
