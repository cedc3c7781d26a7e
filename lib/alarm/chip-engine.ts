import type { Sensor } from "../sensor/sensor";
import type { SensorUser } from "../sensor/user";
import { toChipLimits } from "./chip-limits";
import type { AlarmStateMachine } from "./state-machine";
import type { AlarmSettings } from "./settings";

let lastRevision = 0;

/**
 * Lets the chip hold back the samples that could not change the alarm's state. The host still checks all the
 * others, which is why both engines give the same events.
 */
export class ChipEngine {
  /** False where the settings choose the host, or the chip cannot do the job. */
  active = false;
  private mode: AlarmSettings["mode"] = "absolute";
  private revision = 0;
  private lastFallback: string | undefined;

  constructor(
    private readonly sensor: Sensor,
    private readonly user: SensorUser,
    private readonly machine: Pick<AlarmStateMachine, "limits" | "maySleep">,
    private readonly warn: (text: string) => void,
  ) {}

  /** The alarm's or the sensor's settings are new. */
  configure({ engine, mode }: AlarmSettings, checkedUpToMs: number): void {
    this.revision = ++lastRevision;
    this.mode = mode;
    this.active = engine === "chip";
    if (this.active) this.follow(checkedUpToMs);
    else this.sensor.alarmSlot.release(this.user);
  }

  /** The host has checked every sample up to this time. */
  follow(checkedUpToMs: number): void {
    if (!this.active) return;
    const { alarmSlot, settings } = this.sensor;
    const held = alarmSlot.claim;
    const chip = toChipLimits(this.mode, this.machine.limits, settings);
    if (!chip.possible) return this.fallBack(chip.reason);
    if (alarmSlot.missing) return this.fallBack("this chip has no alarm registers");
    if (held && held.holder !== this.user) return this.fallBack("another alarm holds the chip's registers");

    const alarm = chip.limits && { limits: chip.limits, revision: this.revision };
    const maySleep = this.machine.maySleep && alarmSlot.listensAlone(this.user);
    // While the chip stays awake, only a new revision is worth a message.
    if (held && !maySleep && held.sleepAfterMs === undefined && held.alarm?.revision === alarm?.revision) return;
    alarmSlot.set({ holder: this.user, alarm, sleepAfterMs: maySleep ? checkedUpToMs : undefined });
  }

  private fallBack(reason: string): void {
    this.active = false;
    this.sensor.alarmSlot.release(this.user);
    if (reason !== this.lastFallback) this.warn(`The host engine judges this alarm, because ${reason}.`);
    this.lastFallback = reason;
  }
}
