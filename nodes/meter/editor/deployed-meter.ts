import { isEnvReference, type Properties } from "../../../lib/settings/schema";
import { examineSensorOf } from "../../common/editor/definition";
import { line } from "../../common/editor/elements";
import type { EditorNode } from "../../common/editor/red";
import { ask, askIfRunning } from "../../common/editor/requests";
import type { MeterAnswer } from "../answer";
import type { MeterDialog } from "./meter-dialog";

/** Node-RED confirms a deploy before it has started the nodes, which takes some seconds on a small computer. */
const AFTER_DEPLOY = { tries: 60, everyMs: 500 };

/** Shows an outcome: in the dialog while it is open, and as a notification afterwards. */
export type Show = (outcome: JQuery) => void;
export type Task = (meter: MeterAnswer, show: Show) => Promise<void>;

/** What a dialog can change in a meter's saved state. */
type Subject = "total" | "dial";

/** The tasks of closed dialogs that wait for the next deploy, by node and subject. */
const waiting = new Map<string, () => void>();

function runWaitingTasks(): void {
  for (const run of waiting.values()) run();
  waiting.clear();
}

function notifierFor(node: EditorNode): Show {
  let notification: { close(): void } | undefined;
  const close = (): void => notification?.close();
  return (outcome) => {
    close();
    const content = $("<div>").append(line(RED.utils.getNodeLabel(node)), outcome);
    const staysOpen = { type: "warning", fixed: true, buttons: [{ text: node._("button.close"), click: close }] };
    notification = RED.notify(content, outcome.hasClass("rm3100-good") ? { type: "success" } : staysOpen);
  };
}

/** Lets a dialog work on one subject of its meter: at once if that meter runs, and otherwise after the next deploy. */
export class DeployedMeter {
  private readonly node: EditorNode;
  private readonly key: string;
  /** It is dropped if the dialog is cancelled. */
  private postponed: Task | undefined;

  constructor(
    private readonly dialog: MeterDialog,
    private readonly subject: Subject,
  ) {
    this.node = dialog.node;
    this.key = `${dialog.node.id} ${subject}`;
    dialog.onSave(() => this.postponed && this.runAfterClosing(this.postponed));
  }

  /**
   * The running node, if it is the meter that these properties describe. A simulated meter keeps its state apart from the
   * real one's, and a total is a number in the node's unit.
   */
  async running(properties: Properties = this.dialog.values): Promise<MeterAnswer | undefined> {
    const meter = await askIfRunning<MeterAnswer>(this.node);
    if (!meter) return undefined;
    const sensor = examineSensorOf(properties);
    const unit = typeof properties.unit === "string" ? properties.unit.trim() : "";
    const hasSource = sensor.variables.includes("interface") || sensor.settings.interface === meter.source;
    const hasUnit = this.subject !== "total" || isEnvReference(unit) || unit === (meter.unit ?? "");
    return hasSource && hasUnit ? meter : undefined;
  }

  ask(question: object): Promise<MeterAnswer> {
    return ask(this.node, question);
  }

  /** It replaces any task that waits. */
  async run(task: Task, show: Show): Promise<void> {
    waiting.delete(this.key);
    this.postponed = task;
    const meter = await this.running();
    // The dialog may have been saved meanwhile, and have passed the task on.
    if (this.postponed !== task) return;
    if (!meter) return show(line(this.node._("deployed.later"), "good"));
    this.postponed = undefined;
    await task(meter, show);
  }

  /** For a dialog that is being saved. */
  runAfterClosing(task: Task): void {
    const { node, key } = this;
    const show = notifierFor(node);
    const fail = (error: Error): void => show(line(error.message, "bad"));
    const afterDeploy = (): void => {
      if (!RED.nodes.node(node.id)) return;
      this.started()
        .then((meter) => task(meter, show))
        .catch(fail);
    };
    this.postponed = undefined;
    waiting.set(key, afterDeploy);
    RED.events.off("deploy", runWaitingTasks);
    RED.events.on("deploy", runWaitingTasks);
    this.running()
      .then(async (meter) => {
        if (!meter || waiting.get(key) !== afterDeploy) return;
        waiting.delete(key);
        await task(meter, show);
      })
      .catch(fail);
  }

  private async started(): Promise<MeterAnswer> {
    for (let tries = 0; tries < AFTER_DEPLOY.tries; tries++) {
      const meter = await this.running(this.node);
      if (meter) return meter;
      await new Promise((resolve) => setTimeout(resolve, AFTER_DEPLOY.everyMs));
    }
    throw new Error(this.node._("deployed.notStarted"));
  }
}
