import type { Properties } from "../../../lib/settings/schema";
import type { sensorSchema } from "../../../lib/sensor/settings";
import type { Dialog } from "../../common/editor/dialog";
import { Live, type LiveEvents } from "../../common/editor/live";

export type SensorDialog = Dialog<typeof sensorSchema.fields>;

/** The one use that a dialog makes of its sensor. It ends when a setting changes, so nothing stale stays on show. */
export class Sampling {
  private running: { live: Live; settings: string; ended(): void } | undefined;

  private ended: Promise<void> | undefined;

  constructor(private readonly dialog: SensorDialog) {
    dialog.onChange(() => this.running?.settings !== this.settings && this.stop());
    dialog.onClose(() => this.stop());
  }

  start(events: LiveEvents, ended: () => void, changes: Properties = {}, wishes: Properties = {}): Live {
    this.stop();
    const { node, values } = this.dialog;
    const live = new Live(node, { ...values, ...changes, id: node.id }, events, wishes, this.ended);
    this.running = { live, settings: this.settings, ended };
    return live;
  }

  stop(): void {
    const { running } = this;
    this.running = undefined;
    this.ended = running?.live.stop() ?? this.ended;
    running?.ended();
  }

  private get settings(): string {
    return JSON.stringify({ ...this.dialog.values, name: "" });
  }
}
