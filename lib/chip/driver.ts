import { Rm3100Error } from "../errors";
import { AXES, type ByAxis, type Vector, vectorOf } from "../signal/vector";
import { type AlarmLimits, encodeLimits } from "./alarm-limits";
import { DriverBus } from "./driver-bus";
import { decodeHandshake, type Handshake, identify } from "./identity";
import type { RegisterBus } from "./register-bus";
import * as chip from "./registers";
import { probeTraits, showsReset, type Traits } from "./traits";
import { type ChipSettings, conversionTimeMs, RATES_HZ, SELF_TEST_PERIODS, SELF_TEST_TIMEOUTS_US } from "./units";

const { Bist, Cmm, Hshake, Register } = chip;

export interface SelfTestOptions {
  timeoutUs: (typeof SELF_TEST_TIMEOUTS_US)[number];
  periods: (typeof SELF_TEST_PERIODS)[number];
}

/** The registers were reset or overwritten, so the gain in force is not the one that was set. */
export class ChipResetError extends Rm3100Error {
  constructor(evidence: string) {
    super(
      "RM3100_NO_DEVICE",
      `The sensor lost its settings, as after a dip in power. Check its supply and wiring, and that no other program uses it. ${evidence}`,
    );
  }
}

const RESET_CYCLE_COUNTS: Vector = [200, 200, 200];
/** Conversions may take this much longer than the formula says. */
const SLOWEST_FACTOR = 1.3;
/** The longest wait for a conversion that another program started. */
const LONGEST_FOREIGN_MS = 2000;

/** One RM3100. No method waits: procedures.ts adds the waiting. Call `prepare` first, and again after any error. */
export class Rm3100 {
  revid = 0;
  settings: ChipSettings = { axes: "xyz", cycleCounts: [200, 200, 200], rateHz: 37 };
  /** Probed by the first `prepare`. */
  traits: Traits | undefined;
  /** For how long a conversion may still run since continuous mode was stopped. `settle` waits for that. */
  lateMs = 0;
  /** What the last self-test's verdict was read from. */
  selfTestEvidence = "";
  private readonly bus: DriverBus;
  private running: "nothing" | "single" | "continuous" = "nothing";
  private limits: AlarmLimits | undefined;

  /** `absentAdvice` ends the message when no RM3100 answers. */
  constructor(
    bus: RegisterBus,
    private readonly absentAdvice = "Check its wiring and power.",
  ) {
    this.bus = new DriverBus(bus);
  }

  /** The bytes of the last read, as a sentence. */
  get evidence(): string {
    return this.bus.evidence;
  }

  /** Takes the chip from any state to idle, with DRDY low and these settings verified. */
  prepare(settings: ChipSettings): void {
    refuseBadSettings(settings);
    const revid = identify(this.bus);
    if (revid === undefined) throw this.absent();
    this.revid = revid;
    this.stop();
    const [sums] = this.bus.read(Register.SUMS, 1);
    if (!this.traits) this.lateMs = Math.max(this.lateMs, this.foreignConversionMs(sums, settings));
    if (sums > 1) this.bus.write(Register.SUMS, [1]);
    this.clearReady();
    this.bus.write(Register.BIST, [0]);
    this.settings = settings;
    this.setCycleCounts(settings.cycleCounts);
    this.bus.write(Register.TMRC, [tmrcOf(settings)]);
    const traits = this.traits ?? probeTraits(this.bus, revid);
    if (!this.holdsSettings()) {
      const { evidence } = this;
      this.checkPresence();
      throw new Rm3100Error(
        "RM3100_NO_DEVICE",
        `The sensor's settings read back differently from what was written. Stop other programs that use it, shorten the wires, or lower the bus speed. ${evidence}`,
      );
    }
    this.traits = traits;
    this.isReady();
  }

  /** Changes the gain of an idle chip, and leaves DRDY and the results alone. */
  setCycleCounts(cycleCounts: Vector): void {
    this.settings = cycleCounts === this.settings.cycleCounts ? this.settings : { ...this.settings, cycleCounts };
    this.writeCycleCounts(cycleCounts);
  }

  holdsSettings(): boolean {
    const bytes = this.bus.read(Register.CYCLE_COUNTS, 8);
    const countsHeld = this.settings.cycleCounts.every((count, axis) => bytes.readUInt16BE(2 * axis) === count);
    return countsHeld && (bytes[6] <= 1 || !this.traits?.sumsReadable) && bytes[7] === tmrcOf(this.settings);
  }

  /** Throws unless the chip is there and holds its settings. */
  checkSettings(): void {
    if (this.holdsSettings()) return;
    const { evidence } = this;
    this.checkPresence();
    throw new ChipResetError(evidence);
  }

  /** Ends either kind of measurement. Each of the two writes is refused while the other kind runs. */
  stop(): void {
    const { running } = this;
    this.running = "nothing";
    if (running === "single") this.bus.write(Register.POLL, [0]);
    if (running === "continuous") this.lateMs = SLOWEST_FACTOR * conversionTimeMs(this.settings);
    try {
      this.bus.write(Register.CMM, [0]);
    } catch {
      this.bus.write(Register.POLL, [0]);
      this.bus.write(Register.CMM, [0]);
    }
    if (this.lateMs > 0) return;
    try {
      // SPI does not tell of a refusal, so another program's single measurement may still be running.
      this.bus.write(Register.POLL, [0]);
    } catch {
      // Refused while the last conversion of another program's stream runs out. A failing bus shows in the next transfer.
    }
  }

  /** With DRC0 set, the next write clears DRDY. */
  clearReady(): void {
    this.bus.write(Register.HSHAKE, [Hshake.FIXED | Hshake.DRC1 | Hshake.DRC0]);
    this.bus.write(Register.HSHAKE, [Hshake.FIXED | Hshake.DRC1]);
  }

  /** Leaves the chip idle, with the handshake and the cycle counts that other programs expect. */
  release(): void {
    if (identify(this.bus) === undefined) return;
    this.stop();
    this.setAlarm(undefined);
    // Linux's own driver writes only the low byte of each count, so a count over 255 would spoil its readings.
    this.writeCycleCounts(RESET_CYCLE_COUNTS);
    this.bus.write(Register.BIST, [0]);
    this.bus.write(Register.HSHAKE, [Hshake.FIXED | Hshake.DRC1 | Hshake.DRC0]);
    // Detect starts with a plain read, and knows the chip by what follows REVID.
    identify(this.bus);
  }

  startSingle(): void {
    this.bus.write(Register.POLL, [this.axisBits()]);
    this.running = "single";
  }

  /** Also resets ALARM. */
  startContinuous(readyMode: chip.ReadyMode = "sequence"): void {
    const mode = (chip.READY_MODES.indexOf(readyMode) << Cmm.DRDM_SHIFT) | (this.limits?.relative ? Cmm.LDM : 0);
    this.bus.write(Register.CMM, [this.axisBits() | mode | Cmm.START]);
    this.running = "continuous";
  }

  /** Reads DRDY. Where the chip allows, the same transfer proves that it is still there and has not been reset. */
  isReady(): boolean {
    const { burstReads, handshakeHolds } = this.traits ?? {};
    const bytes = this.bus.read(Register.STATUS, burstReads ? 3 : 1);
    if (burstReads && bytes[2] !== this.revid) throw this.absent();
    if (burstReads && handshakeHolds && showsReset(bytes[1])) throw new ChipResetError(this.evidence);
    const ready = (bytes[0] & chip.STATUS_DRDY) !== 0;
    if (ready && this.running === "single") this.running = "nothing";
    return ready;
  }

  /** Whether `isReady` would notice a reset. If not, a reset chip may give one result of all zeros. */
  get detectsResets(): boolean {
    return this.traits !== undefined && this.traits.burstReads && this.traits.handshakeHolds;
  }

  /** @deprecated Use `detectsResets`. */
  get witnessesResets(): boolean {
    return this.detectsResets;
  }

  /** Reads the enabled axes in one transfer, so that they cannot come from two conversions. */
  readCounts(): Vector {
    const { axes } = this.settings;
    const first = "xyz".indexOf(axes[0]);
    const last = "xyz".indexOf(axes[axes.length - 1]);
    const bytes = this.bus.read(Register.RESULTS + 3 * first, 3 * (last - first + 1));
    const counts: Vector = [NaN, NaN, NaN];
    for (let axis = first; axis <= last; axis++) {
      if (axes.includes(AXES[axis])) counts[axis] = bytes.readIntBE(3 * (axis - first), 3);
    }
    // A chip that was just reset reads 0, and a floating data line reads 0 or -1.
    if (!counts.some((count) => count > 0 || count < -1)) this.checkUnharmed();
    return counts;
  }

  readHandshake(): Handshake {
    return decodeHandshake(this.bus.read(Register.HSHAKE, 1)[0]);
  }

  /** Programs or clears the alarm of an idle chip. False if the chip lacks the registers. */
  setAlarm(limits: AlarmLimits | undefined): boolean {
    if (!limits && !this.limits) return true;
    const bytes = encodeLimits(limits);
    this.limits = undefined;
    try {
      this.bus.write(Register.LIMITS, bytes);
      if (this.bus.read(Register.LIMITS, bytes.length).equals(bytes)) {
        this.limits = limits;
        return true;
      }
    } catch {
      // On I2C a chip without the registers refuses the write. The check below tells that from a failing bus.
    }
    this.checkUnharmed();
    return false;
  }

  /** Reads ALARM, which stops continuous mode. */
  stopAndReadAlarm(): boolean {
    return (this.bus.read(Register.CMM, 1)[0] & Cmm.ALARM) !== 0;
  }

  startSelfTest({ timeoutUs, periods }: SelfTestOptions): void {
    const timeoutBits = (SELF_TEST_TIMEOUTS_US.indexOf(timeoutUs) + 1) << Bist.BW_SHIFT;
    this.bus.write(Register.BIST, [Bist.STE | timeoutBits | (SELF_TEST_PERIODS.indexOf(periods) + 1)]);
    this.startSingle();
  }

  /** The verdict on each enabled coil, once DRDY has risen. `prepare` then ends the test. */
  readSelfTest(): ByAxis<boolean> {
    const value = this.bus.read(Register.BIST, 1)[0];
    this.selfTestEvidence = this.evidence;
    this.checkUnharmed();
    const coils: ByAxis<boolean> = {};
    AXES.forEach((axis, index) => {
      const needed = Bist.STE | (1 << (chip.AXIS_SHIFT + index));
      if (this.settings.axes.includes(axis)) coils[axis] = (value & needed) === needed;
    });
    return coils;
  }

  private writeCycleCounts(cycleCounts: Vector): void {
    this.bus.write(
      Register.CYCLE_COUNTS,
      cycleCounts.flatMap((count) => [count >> 8, count & 0xff]),
    );
  }

  private checkPresence(): void {
    if (this.bus.read(Register.REVID, 1)[0] !== this.revid) throw this.absent();
  }

  /** Throws if the chip has gone or been reset, as far as that can be told. */
  private checkUnharmed(): void {
    if (this.detectsResets) {
      this.isReady();
      return;
    }
    if (this.traits?.handshakeHolds && showsReset(this.bus.read(Register.HSHAKE, 1)[0])) {
      const { evidence } = this;
      this.checkPresence();
      throw new ChipResetError(evidence);
    }
    this.checkSettings();
  }

  /** Another program may have left a stream running, at its own cycle counts. */
  private foreignConversionMs(sums: number, settings: ChipSettings): number {
    const bytes = this.bus.read(Register.CYCLE_COUNTS, 6);
    const cycleCounts = vectorOf((axis) => Math.max(bytes.readUInt16BE(2 * axis), settings.cycleCounts[axis]));
    const onceMs = conversionTimeMs({ ...settings, axes: "xyz", cycleCounts });
    return Math.min(SLOWEST_FACTOR * onceMs * (sums === 0xff ? 1 : sums || 1), LONGEST_FOREIGN_MS);
  }

  private axisBits(): number {
    const bits = AXES.reduce((sum, axis, index) => sum | (this.settings.axes.includes(axis) ? 1 << index : 0), 0);
    return bits << chip.AXIS_SHIFT;
  }

  private absent(): Rm3100Error {
    // Another chip may take its place.
    this.traits = undefined;
    return new Rm3100Error("RM3100_NO_DEVICE", `No RM3100 answers. ${this.absentAdvice} ${this.evidence}`);
  }
}

function tmrcOf({ rateHz }: ChipSettings): number {
  return chip.TMRC_FASTEST + RATES_HZ.indexOf(rateHz);
}

function refuseBadSettings({ axes, cycleCounts, rateHz }: ChipSettings): void {
  const countsFit = cycleCounts.every((count) => Number.isInteger(count) && count >= 1 && count <= 0xffff);
  if (/^(?=.)x?y?z?$/.test(axes) && countsFit && RATES_HZ.includes(rateHz)) return;
  throw new Rm3100Error(
    "RM3100_SETTINGS",
    `Give axes as letters in the order "xyz", cycleCounts from 1 to 65535, and a rateHz of ${RATES_HZ.join(", ")}.`,
  );
}
