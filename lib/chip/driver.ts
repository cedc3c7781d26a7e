import { Rm3100Error } from "../errors";
import { AXES, type ByAxis, type Vector } from "../vector";
import { type AlarmLimits, encodeLimits } from "./alarm-limits";
import { decodeHandshake, type Handshake, identify } from "./identity";
import type { RegisterBus } from "./register-bus";
import * as chip from "./registers";
import { withRetries } from "./retrying-bus";
import { type ChipSettings, RATES_HZ, SELF_TEST_PERIODS, SELF_TEST_TIMEOUTS_US } from "./units";

const { Bist, Cmm, Hshake, Register } = chip;

export interface SelfTestOptions {
  timeoutUs: (typeof SELF_TEST_TIMEOUTS_US)[number];
  periods: (typeof SELF_TEST_PERIODS)[number];
}

/** The registers were reset or overwritten, so the gain in force is not the one that was set. */
export class ChipResetError extends Rm3100Error {
  constructor() {
    super(
      "RM3100_NO_DEVICE",
      "The sensor lost its settings, as after a dip in power. Check its supply and wiring, and that no other program uses it.",
    );
  }
}

/** One RM3100. No method waits: procedures.ts adds the waiting. Call `prepare` first, and again after any error. */
export class Rm3100 {
  revid = 0;
  settings: ChipSettings = { axes: "xyz", cycleCounts: [200, 200, 200], rateHz: 37 };
  private readonly bus: RegisterBus;
  private polling = false;
  private limits: AlarmLimits | undefined;

  /** `absentAdvice` ends the message when no RM3100 answers. */
  constructor(
    bus: RegisterBus,
    private readonly absentAdvice = "Check its wiring and power.",
  ) {
    this.bus = withRetries(bus);
  }

  /** Takes the chip from any state to idle, with DRDY low and these settings verified. */
  prepare(settings: ChipSettings): void {
    checkSettings(settings);
    const revid = identify(this.bus);
    if (revid === undefined) throw this.absent();
    this.revid = revid;
    this.stop();
    // With DRC0 set the next write clears DRDY. DRC0 then stays clear as a witness, because only a reset sets it.
    this.bus.write(Register.HSHAKE, [Hshake.FIXED | Hshake.DRC1 | Hshake.DRC0]);
    this.bus.write(Register.HSHAKE, [Hshake.FIXED | Hshake.DRC1]);
    this.bus.write(Register.BIST, [0]);
    this.bus.write(
      Register.CYCLE_COUNTS,
      settings.cycleCounts.flatMap((count) => [count >> 8, count & 0xff]),
    );
    this.bus.write(Register.TMRC, [tmrcOf(settings)]);
    if (this.bus.read(Register.SUMS, 1)[0] > 1) this.bus.write(Register.SUMS, [1]);
    this.settings = settings;
    const held = this.holdsSettings();
    this.isReady();
    if (!held) {
      throw new Rm3100Error(
        "RM3100_NO_DEVICE",
        "The sensor's settings read back differently from what was written. Stop other programs that use it, shorten the wires, or lower the bus speed.",
      );
    }
  }

  holdsSettings(): boolean {
    const bytes = this.bus.read(Register.CYCLE_COUNTS, 8);
    const countsHeld = this.settings.cycleCounts.every((count, axis) => bytes.readUInt16BE(2 * axis) === count);
    return countsHeld && bytes[6] <= 1 && bytes[7] === tmrcOf(this.settings);
  }

  /** Ends either kind of measurement. Each of the two writes is refused while the other kind runs. */
  stop(): void {
    if (this.polling) this.bus.write(Register.POLL, [0]);
    this.polling = false;
    try {
      this.bus.write(Register.CMM, [0]);
    } catch {
      this.bus.write(Register.POLL, [0]);
      this.bus.write(Register.CMM, [0]);
    }
    // SPI does not tell of a refusal, so another program's single measurement may still be running.
    this.bus.write(Register.POLL, [0]);
  }

  /** Leaves the chip idle, with the handshake that other programs expect. */
  release(): void {
    if (identify(this.bus) === undefined) return;
    this.stop();
    this.setAlarm(undefined);
    this.bus.write(Register.BIST, [0]);
    this.bus.write(Register.HSHAKE, [Hshake.FIXED | Hshake.DRC1 | Hshake.DRC0]);
  }

  startSingle(): void {
    this.bus.write(Register.POLL, [this.axisBits()]);
    this.polling = true;
  }

  /** Also resets ALARM. */
  startContinuous(readyMode: chip.ReadyMode = "sequence"): void {
    const mode = (chip.READY_MODES.indexOf(readyMode) << Cmm.DRDM_SHIFT) | (this.limits?.relative ? Cmm.LDM : 0);
    this.bus.write(Register.CMM, [this.axisBits() | mode | Cmm.START]);
  }

  /** Reads DRDY. The same transfer proves that the chip is still there and has not been reset. */
  isReady(): boolean {
    const bytes = this.bus.read(Register.STATUS, 3);
    if (bytes[2] !== this.revid) throw this.absent();
    if ((bytes[1] & (Hshake.DRC0 | Hshake.DRC1)) !== Hshake.DRC1) {
      this.polling = false;
      throw new ChipResetError();
    }
    const ready = (bytes[0] & chip.STATUS_DRDY) !== 0;
    if (ready) this.polling = false;
    return ready;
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
    if (!counts.some((count) => count > 0 || count < -1)) this.isReady();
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
    this.isReady();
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
    this.isReady();
    const coils: ByAxis<boolean> = {};
    AXES.forEach((axis, index) => {
      const needed = Bist.STE | (1 << (chip.AXIS_SHIFT + index));
      if (this.settings.axes.includes(axis)) coils[axis] = (value & needed) === needed;
    });
    return coils;
  }

  private axisBits(): number {
    const bits = AXES.reduce((sum, axis, index) => sum | (this.settings.axes.includes(axis) ? 1 << index : 0), 0);
    return bits << chip.AXIS_SHIFT;
  }

  private absent(): Rm3100Error {
    return new Rm3100Error("RM3100_NO_DEVICE", `No RM3100 answers. ${this.absentAdvice}`);
  }
}

function tmrcOf({ rateHz }: ChipSettings): number {
  return chip.TMRC_FASTEST + RATES_HZ.indexOf(rateHz);
}

function checkSettings({ axes, cycleCounts, rateHz }: ChipSettings): void {
  const countsFit = cycleCounts.every((count) => Number.isInteger(count) && count >= 1 && count <= 0xffff);
  if (/^(?=.)x?y?z?$/.test(axes) && countsFit && RATES_HZ.includes(rateHz)) return;
  throw new Rm3100Error(
    "RM3100_SETTINGS",
    `Give axes as letters in the order "xyz", cycleCounts from 1 to 65535, and a rateHz of ${RATES_HZ.join(", ")}.`,
  );
}
