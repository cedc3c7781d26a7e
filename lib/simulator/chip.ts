import * as chip from "../chip/registers";
import { axisTimeMs, gainCountsPerMicrotesla, HIGHEST_COUNT, noiseNanotesla, RANGE_MICROTESLA } from "../chip/units";
import { type Clock, systemClock } from "../clock";
import { clamp, seededRandom } from "../numbers";
import { AXES, type Vector } from "../signal/vector";

const { Bist, Cmm, Hshake, Register } = chip;
const SELF_TEST_AXIS_MS = 0.25;

interface Run {
  continuous: boolean;
  /** A continuous run that was stopped, and still finishes its conversion. */
  ending?: boolean;
  axes: number[];
  /** Index into `axes` of the conversion under way, and when it ends. */
  position: number;
  endsAtMs: number;
  startedAtMs: number;
  field: Vector;
}

/** An RM3100 at register level. It has no timer of its own: each access first catches up with the clock. */
export class SimulatedChip {
  /** The field in µT for a conversion, by its monotonic time and its number. */
  field: (timeMs: number, conversion: number) => Vector = () => [20, -5, 45];
  noisy = true;
  /** Mains hum: its peak in µT on each axis, with a tenth as much at the third harmonic. */
  hum: { hertz: number; peaks: Vector } | undefined;
  /** Above 1, the continuous-mode timer runs fast. */
  timerSpeed = 1;
  deadCoils = "";
  /** What a dead coil reads. */
  deadCounts = 0;
  hasAlarm = true;
  /** DRDY never rises. */
  mute = false;
  /** Reading results while DRDY is low is refused. */
  strict = false;
  // Ways in which silicon might differ from the manual: see docs/hardware/chip.md.
  noBurst = false;
  fixedHandshake = false;
  blankSums = false;
  tear = false;
  lateStop = false;
  deadHangs = false;
  /** Above 1, conversions take longer. */
  slow = 1;
  revid: number = chip.KNOWN_REVID;
  onReadyEdge: ((timeMs: number) => void) | undefined;
  counters = { made: 0, fresh: 0, missed: 0, stale: 0, rejected: 0, stoppedByAccess: 0 };
  readonly registers = Buffer.alloc(0x100);

  private run: Run | undefined;
  private drdy = false;
  private unread = false;
  private readonly converted: Vector = [0, 0, 0];
  private readonly random: () => number;

  constructor(
    private readonly clock: Pick<Clock, "nowMs"> = systemClock,
    seed = 1,
  ) {
    this.random = seededRandom(seed);
    this.reset();
  }

  /** What a loss of power does. */
  reset(): void {
    this.catchUp();
    this.registers.fill(0);
    for (let axis = 0; axis < 3; axis++) this.registers.writeUInt16BE(200, Register.CYCLE_COUNTS + 2 * axis);
    this.registers[Register.TMRC] = 0x96;
    this.registers[Register.HSHAKE] = 0x1b;
    this.run = undefined;
    this.drdy = false;
    this.unread = false;
  }

  get mode(): "idle" | "single" | "continuous" {
    this.catchUp();
    if (!this.run) return "idle";
    return this.run.continuous ? "continuous" : "single";
  }

  /** The level of the DRDY pin. */
  get ready(): boolean {
    this.catchUp();
    return this.drdy;
  }

  /** Undefined if the chip refuses. */
  read(register: number, length: number): Buffer | undefined {
    this.catchUp();
    const covers = (first: number, count = 1): boolean => register < first + count && register + length > first;
    // The other seven bits of STATUS are indeterminate.
    this.registers[Register.STATUS] = (this.drdy ? chip.STATUS_DRDY : 0) | (this.random() * 0x80);
    this.registers[Register.REVID] = this.revid;
    if (covers(Register.RESULTS, 9) && !this.takeResults()) return undefined;
    if (covers(Register.CMM)) this.stopByAccess();
    const bytes = Buffer.allocUnsafe(length);
    for (let index = 0; index < length; index++) {
      const at = this.noBurst && register >= Register.BIST ? register : (register + index) & 0xff;
      bytes[index] = this.blankSums && at === Register.SUMS ? 0xff : this.registers[at];
    }
    return bytes;
  }

  /** False if the chip refuses a byte; the ones after it are not written. */
  write(register: number, bytes: ArrayLike<number>): boolean {
    this.catchUp();
    for (let index = 0; index < bytes.length; index++) {
      if (this.registers[Register.HSHAKE] & Hshake.DRC0) this.drdy = false;
      const refusal = this.store(register + index, bytes[index]);
      if (refusal) {
        this.registers[Register.HSHAKE] |= refusal;
        this.counters.rejected++;
        return false;
      }
    }
    return true;
  }

  catchUp(): void {
    const nowMs = this.clock.nowMs();
    while (this.run && this.run.endsAtMs <= nowMs) this.endAxis(this.run);
  }

  /** Returns the handshake flag of a refusal, else 0. */
  private store(register: number, value: number): number {
    const lastSetting = this.hasAlarm ? Register.RESULTS - 1 : Register.TMRC;
    if (register === Register.POLL || register === Register.CMM) return this.storeMode(register, value);
    if (register === Register.BIST) this.registers[register] = value & 0x8f;
    else if (register === Register.HSHAKE)
      this.registers[register] = this.fixedHandshake ? 0x1b : Hshake.FIXED | (value & 0x03);
    else if (register >= Register.CYCLE_COUNTS && register <= lastSetting) this.registers[register] = value;
    else return Hshake.NACK0;
    if (register === Register.TMRC) this.stopByAccess();
    return 0;
  }

  /** A write to POLL or CMM, which starts or stops a measurement. */
  private storeMode(register: number, value: number): number {
    const continuous = register === Register.CMM;
    if (this.run && this.run.continuous !== continuous) return Hshake.NACK1;
    this.registers[register] = value;
    const axes = [0, 1, 2].filter((axis) => value & (1 << (chip.AXIS_SHIFT + axis)));
    const starts = axes.length > 0 && (!continuous || value & Cmm.START);
    const nowMs = this.clock.nowMs();
    if (this.lateStop && !starts && this.run?.continuous && nowMs >= this.run.startedAtMs) this.run.ending = true;
    else this.run = starts ? this.sequence(continuous, axes, nowMs) : undefined;
    return 0;
  }

  private takeResults(): boolean {
    this.counters[this.unread ? "fresh" : "stale"]++;
    this.unread = false;
    if (!this.drdy) this.registers[Register.HSHAKE] |= Hshake.NACK2;
    const allowed = this.drdy || !this.strict;
    if (this.registers[Register.HSHAKE] & Hshake.DRC1) this.drdy = false;
    return allowed;
  }

  private stopByAccess(): void {
    if (!this.run?.continuous) return;
    this.run = undefined;
    this.counters.stoppedByAccess++;
  }

  private sequence(continuous: boolean, axes: number[], startedAtMs: number): Run {
    const endsAtMs = startedAtMs + this.durationMs(continuous, axes[0]);
    return { continuous, axes, position: 0, startedAtMs, endsAtMs, field: [0, 0, 0] };
  }

  private selfTesting(continuous: boolean): boolean {
    return !continuous && (this.registers[Register.BIST] & Bist.STE) !== 0;
  }

  private cycleCount(axis: number): number {
    return this.registers.readUInt16BE(Register.CYCLE_COUNTS + 2 * axis);
  }

  private get sums(): number {
    return this.registers[Register.SUMS] || 1;
  }

  private durationMs(continuous: boolean, axis: number): number {
    if (this.selfTesting(continuous)) return SELF_TEST_AXIS_MS;
    if (this.deadHangs && this.deadCoils.includes(AXES[axis])) return Infinity;
    return axisTimeMs(this.cycleCount(axis)) * this.sums * this.slow;
  }

  private endAxis(run: Run): void {
    const axis = run.axes[run.position];
    if (run.position === 0) run.field = this.field(run.endsAtMs, this.counters.made);
    this.converted[axis] = this.convert(axis, run.field[axis] + this.humAt(axis, run.endsAtMs));
    if (run.continuous && this.hasAlarm) this.compare(axis, this.converted[axis]);
    const mode = this.readyMode(run);
    if (mode === "axis" || (mode === "alarm" && this.alarmSet)) {
      this.publish(axis);
      this.raiseReady(run);
    }
    if (this.tear && !this.selfTesting(run.continuous)) this.publish(axis);
    if (++run.position === run.axes.length) this.endSequence(run);
    else run.endsAtMs += this.durationMs(run.continuous, run.axes[run.position]);
  }

  private endSequence(run: Run): void {
    if (this.selfTesting(run.continuous)) this.judgeCoils(run.axes);
    else {
      for (const axis of run.axes) this.publish(axis);
      if (this.unread) this.counters.missed++;
      this.counters.made++;
      this.unread = true;
    }
    const mode = this.readyMode(run);
    if (mode === "sequence" || (mode === "sequence-with-alarm" && this.alarmSet)) this.raiseReady(run);
    const timerMs = ((1000 / 600) * 2 ** (clamp(this.registers[Register.TMRC] & 0x0f, 2, 15) - 2)) / this.timerSpeed;
    const nextAtMs = Math.max(run.startedAtMs + timerMs, run.endsAtMs);
    this.run = run.continuous && !run.ending ? this.sequence(true, run.axes, nextAtMs) : undefined;
  }

  /** A conversion gives the mean over its length. */
  private humAt(axis: number, endMs: number): number {
    if (!this.hum) return 0;
    const lengthMs = axisTimeMs(this.cycleCount(axis));
    const meanSine = (radiansPerMs: number): number =>
      (Math.cos(radiansPerMs * (endMs - lengthMs)) - Math.cos(radiansPerMs * endMs)) / (radiansPerMs * lengthMs);
    const mains = (2 * Math.PI * this.hum.hertz) / 1000;
    return this.hum.peaks[axis] * (meanSine(mains) + 0.1 * meanSine(3 * mains));
  }

  private convert(axis: number, microtesla: number): number {
    if (this.deadCoils.includes(AXES[axis])) return this.deadCounts;
    const cycleCount = this.cycleCount(axis);
    const noise = this.noisy ? (this.gaussian() * noiseNanotesla(Math.max(cycleCount, 1))) / 1000 : 0;
    const seen = clamp(microtesla + noise, -RANGE_MICROTESLA, RANGE_MICROTESLA);
    return clamp(Math.round(seen * gainCountsPerMicrotesla(cycleCount) * this.sums), -HIGHEST_COUNT, HIGHEST_COUNT);
  }

  private gaussian(): number {
    return Math.sqrt(-2 * Math.log(this.random())) * Math.cos(2 * Math.PI * this.random());
  }

  private compare(axis: number, count: number): void {
    const at = Register.LIMITS + 6 * axis;
    const lower = this.registers.readIntBE(at, 3);
    const upper = this.registers.readIntBE(at + 3, 3);
    if ((lower === 0 && upper === 0) || (count >= lower && count <= upper)) return;
    this.registers[Register.CMM] |= Cmm.ALARM;
    if (!(this.registers[Register.CMM] & Cmm.LDM)) return;
    const hysteresis = this.registers.readUInt16BE(Register.HYSTERESIS + 2 * axis);
    this.registers.writeUIntBE((count - hysteresis) & 0xffffff, at, 3);
    this.registers.writeUIntBE((count + hysteresis) & 0xffffff, at + 3, 3);
  }

  private judgeCoils(axes: number[]): void {
    const options = this.registers[Register.BIST] & 0x0f;
    const usable = options >> Bist.BW_SHIFT !== 0 && (options & 0x03) !== 0;
    const sound = axes.filter((axis) => usable && !this.deadCoils.includes(AXES[axis]));
    const okBits = sound.reduce((bits, axis) => bits | (1 << (chip.AXIS_SHIFT + axis)), 0);
    this.registers[Register.BIST] = Bist.STE | okBits | options;
  }

  private get alarmSet(): boolean {
    return (this.registers[Register.CMM] & Cmm.ALARM) !== 0;
  }

  private readyMode(run: Run): chip.ReadyMode {
    const bits = (this.registers[Register.CMM] >> Cmm.DRDM_SHIFT) & 0x03;
    if (!run.continuous || run.ending) return "sequence";
    // Manuals that leave out the alarm keep only the low DRDM bit.
    if (!this.hasAlarm) return bits & 1 ? "axis" : "sequence";
    return chip.READY_MODES[bits];
  }

  private publish(axis: number): void {
    this.registers.writeIntBE(this.converted[axis], Register.RESULTS + 3 * axis, 3);
  }

  private raiseReady(run: Run): void {
    if (this.mute || this.drdy) return;
    this.drdy = true;
    this.onReadyEdge?.(run.endsAtMs);
  }
}
