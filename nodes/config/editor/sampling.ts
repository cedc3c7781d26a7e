import type { Properties } from "../../../lib/settings/schema";
import type { sensorSchema } from "../../../lib/sensor/settings";
import type { Dialog } from "../../common/editor/dialog";
import { Live, type LiveEvents } from "../../common/editor/live";

export type SensorDialog = Dialog<typeof sensorSchema.fields>;

/** After an edit, readings start again once typing has paused for this long. */
const RESTART_MS = 400;

export interface Use {
  /** Settings in place of the dialog's own, and those whose edits do not concern it. */
  changes?: Properties;
  ignores?: RegExp;
  options?: Properties;
  /** It starts again after an edit. Without this, an edit ends it. */
  restart?(): void;
  ended(): void;
}

/** The one use that a dialog makes of its sensor. No reading from older settings stays on show. */
export class Sampling {
  private running: { live?: Live; use: Use; settings: string; timer?: number } | undefined;
  private released: Promise<void> | undefined;

  constructor(private readonly dialog: SensorDialog) {
    dialog.onChange(() => this.follow());
    dialog.onSave(() => this.stop());
    dialog.onClose(() => this.stop());
  }

  start(use: Use & LiveEvents): Live {
    this.stop();
    const { node, values } = this.dialog;
    const live = new Live(node, { ...values, ...use.changes, id: node.id }, use, use.options, this.released);
    this.running = { live, use, settings: this.settingsFor(use) };
    return live;
  }

  /** For a use that needs no live readings. */
  hold(use: Use): void {
    this.stop();
    this.running = { use, settings: this.settingsFor(use) };
  }

  stop(): void {
    const { running } = this;
    this.running = undefined;
    clearTimeout(running?.timer);
    this.released = running?.live?.stop() ?? this.released;
    running?.use.ended();
  }

  private follow(): void {
    const { running } = this;
    if (!running || running.settings === this.settingsFor(running.use)) return;
    if (!running.use.restart) return this.stop();
    running.settings = this.settingsFor(running.use);
    clearTimeout(running.timer);
    running.timer = window.setTimeout(() => running.use.restart!(), RESTART_MS);
  }

  private settingsFor({ ignores }: Use): string {
    return JSON.stringify(
      Object.entries(this.dialog.values).filter(([name]) => name !== "name" && !ignores?.test(name)),
    );
  }
}
