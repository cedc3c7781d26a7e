import type { Node, NodeStatus } from "node-red";
import type { ErrorCode, Rm3100Error } from "../../lib/errors";

const LIVE_EVERY_MS = 500;
const LONGEST_TEXT = 19;

const FAULT_TEXTS: Record<ErrorCode, string> = {
  RM3100_SETTINGS: "invalid settings",
  RM3100_NO_DRIVER: "driver not running",
  RM3100_NO_BUS: "no bus",
  RM3100_PERMISSION: "no permission",
  RM3100_BUSY: "busy",
  RM3100_NO_DEVICE: "no sensor",
  RM3100_TIMEOUT: "timeout",
  RM3100_FROZEN: "sensor frozen",
  RM3100_COIL: "coil failed",
  RM3100_STATE: "state not saved",
  RM3100_TOO_FAST: "flow too fast",
  RM3100_SIGNAL: "bad signal",
  RM3100_DELIVERY: "not delivered",
  RM3100_RECORDING: "bad recording",
  RM3100_CALIBRATION: "bad calibration",
};

const UNSAVED: NodeStatus = { fill: "red", shape: "ring", text: FAULT_TEXTS.RM3100_STATE };

const MARKS: Record<string, string> = { simulator: "sim ", replay: "replay " };

export type Fill = NonNullable<NodeStatus["fill"]>;

/** A node's status line. Values are marked when they are not a real sensor's, and shown at most twice a second. */
export class StatusLine {
  /** The sensor's interface. */
  source = "";
  private shown = "";
  /** What the node wants to show. */
  private wanted: NodeStatus = {};
  private unsaved = false;
  private pending: (() => [Fill, string]) | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly node: Node) {}

  /** A state, at once. */
  state(fill: Fill, text: string): void {
    this.pending = undefined;
    this.show({ fill, shape: "ring", text });
  }

  fault({ code }: Rm3100Error): void {
    this.state("red", FAULT_TEXTS[code]);
  }

  /** A value, worked out only if it will be shown. The last one always is. */
  live(value: () => [Fill, string]): void {
    this.pending = value;
    if (!this.timer) this.showPending();
  }

  /** Whether a value is short enough to show, with its mark. */
  fits(text: string): boolean {
    return (MARKS[this.source] ?? "").length + text.length <= LONGEST_TEXT;
  }

  /** While state cannot be saved, that is shown in place of anything less urgent. */
  showUnsaved(unsaved: boolean): void {
    if (unsaved === this.unsaved) return;
    this.unsaved = unsaved;
    this.show(this.wanted);
  }

  close(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.pending = undefined;
  }

  private showPending(): void {
    const value = this.pending?.();
    this.pending = undefined;
    this.timer = value && setTimeout(() => this.showPending(), LIVE_EVERY_MS);
    if (value) this.show({ fill: value[0], shape: "dot", text: (MARKS[this.source] ?? "") + value[1] });
  }

  private show(wanted: NodeStatus): void {
    this.wanted = wanted;
    const status = this.unsaved && wanted.fill !== "red" ? UNSAVED : wanted;
    const key = JSON.stringify(status);
    if (key !== this.shown) this.node.status(status);
    this.shown = key;
  }
}

export function microteslaText(value: number): string {
  return `${value.toFixed(value < 100 ? 2 : 0)} µT`;
}

/** The local time of day, such as "14:32". After 20 hours it is the date, such as "23 Dec". */
export function timeText(timestamp: number, nowMs = Date.now()): string {
  const date = new Date(timestamp);
  const [, month, day] = date.toDateString().split(" ");
  return Math.abs(nowMs - timestamp) < 20 * 3_600_000 ? date.toTimeString().slice(0, 5) : `${Number(day)} ${month}`;
}
