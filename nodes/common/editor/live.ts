import type { PreviewUpdate } from "../preview-update";
import type { SelfTestReport } from "../../../lib/selftest/report";
import { type Properties } from "../../../lib/settings/schema";
import { sensorSchema } from "../../../lib/sensor/settings";
import { examineInEditor } from "./dialog";
import type { EditorNode } from "./red";
import { post } from "./requests";
import { problemInWords, sensorStrings, withLabels } from "./wording";

const UPDATE_EVERY_MS = 250;

export interface LiveEvents {
  update(update: PreviewUpdate): void;
  failed(message: string): void;
}

/** A config node's own properties, without what the editor hangs on it. */
export function previewSettings(sensor: Properties): Properties {
  return Object.fromEntries(["id", "name", ...Object.keys(sensorSchema.fields)].map((name) => [name, sensor[name]]));
}

/** Readings for a dialog, from settings that need not be deployed. */
export class Live {
  private readonly path: Promise<string>;
  private readonly following: Promise<void>;
  private stopped = false;

  constructor(
    private readonly node: EditorNode,
    sensor: Properties,
    private readonly events: LiveEvents,
    options: Properties = {},
    after: Promise<void> = Promise.resolve(),
  ) {
    const settings = previewSettings(sensor);
    const [problem] = examineInEditor(sensorSchema, settings).problems;
    this.path = problem
      ? Promise.reject(new Error(problemInWords(sensorStrings(), problem)))
      : after
          .then(() => post<{ id: string }>(node, "previews", { settings, ...options }))
          .then(({ id }) => `previews/${id}`);
    this.following = this.follow();
  }

  async selfTest(): Promise<SelfTestReport> {
    return post(this.node, `${await this.path}/selftest`);
  }

  /** Resolves when Node-RED has ended the preview. It allows only a few, so the next one should start `after` that. */
  stop(): Promise<void> {
    this.stopped = true;
    return this.following;
  }

  private async follow(): Promise<void> {
    try {
      const path = await this.path;
      while (!this.stopped) {
        const update = await post<PreviewUpdate>(this.node, `${path}/update`);
        if (!this.stopped)
          this.events.update({ ...update, error: update.error && withLabels(sensorStrings(), update.error) });
        await new Promise((resolve) => setTimeout(resolve, UPDATE_EVERY_MS));
      }
      await post(this.node, path, {}, "DELETE");
    } catch (error) {
      if (!this.stopped) this.events.failed((error as Error).message);
    }
  }
}

export function isSimulated({ source }: PreviewUpdate): boolean {
  return source === "simulator" || source === "replay";
}
