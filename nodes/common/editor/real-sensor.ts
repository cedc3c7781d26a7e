import { hex } from "../../../lib/numbers";
import type { Detection } from "../../../lib/sensor/detection";
import type { Fields, Properties } from "../../../lib/settings/schema";
import { addSender, type SenderKind } from "./add-sender";
import type { Dialog } from "./dialog";
import { editSensor } from "./edit-sensor";
import { line, smallButton } from "./elements";
import { canServe, isSameChip, mergeOffer, otherSensors } from "./merge-sensors";
import type { EditorNode } from "./red";
import { post } from "./requests";
import { busOf } from "./survey";
import { withName } from "./wording";

interface FoundChip {
  settings: Properties;
  /** Such as "I2C bus 1, 0x20". */
  place: string;
  isRunning: boolean;
}

function chipsIn({ i2c, usb }: Detection): FoundChip[] {
  return [...i2c, ...usb].flatMap((survey) => {
    const bus = busOf(survey);
    const thermometerAddress = survey.thermometer === undefined ? "" : hex(survey.thermometer);
    return survey.devices
      .filter(({ kind }) => kind !== "other")
      .map(({ address, kind }) => ({
        settings: { ...bus.settings, i2cAddress: hex(address), thermometerAddress },
        place: `${bus.name}, ${hex(address)}`,
        isRunning: kind === "running",
      }));
  });
}

/** Why the buses could not be searched. Every computer lacks some bus, so that is left to the general advice. */
function obstaclesIn({ i2c, usb }: Detection): string[] {
  const errors = [...i2c, ...usb].flatMap(({ error }) => error ?? []);
  return [...new Set(errors)].filter((error) => !error.startsWith("RM3100_NO_BUS"));
}

const isReal = (sensor: EditorNode): boolean => sensor.interface !== "simulator" && sensor.interface !== "replay";

/**
 * While a node's sensor is simulated, as in the examples, one button looks for real ones. The only one there is, is used
 * at once. Otherwise each is offered: a free chip to use, and a sensor of another flow to share.
 */
export function offerRealSensor<F extends Fields>(dialog: Dialog<F>, sensorOf: () => EditorNode | undefined): void {
  const { node } = dialog;
  const panel = $("#rm3100-real");
  const show = (...content: JQuery[]): void => void panel.empty().append(content);
  let offered: EditorNode | undefined;

  function use(sensor: EditorNode, { settings, place }: FoundChip): void {
    editSensor(sensor, settings);
    showChanged(sensor, `${place}: ${node._("real.found")}`);
  }

  function showChanged(sensor: EditorNode, text: string): void {
    dialog.input("sensor").children(":selected").text(RED.utils.getNodeLabel(sensor));
    dialog.input("sensor").trigger("change");
    show(line(text, "good"));
  }

  function senderOffer(sensor: EditorNode): JQuery {
    const button = (kind: SenderKind): JQuery =>
      smallButton(node._(`real.sender.${kind}`), () => {
        const isWhole = addSender(sensor, node.z, kind);
        showChanged(sensor, node._(`real.sender.${isWhole ? `${kind}Added` : "needsSerial"}`));
      });
    return line(node._("real.sender.title")).append(button("serial"), button("mqtt"));
  }

  function offer(sensor: EditorNode, detection: Detection): void {
    const others = otherSensors(sensor).filter(isReal);
    const shared = others.filter((other) => canServe(other, sensor));
    const unclaimed = chipsIn(detection).filter(({ settings }) => !others.some((other) => isSameChip(settings, other)));
    const free = unclaimed.filter(({ isRunning }) => !isRunning);
    if (free.length === 1 && shared.length === 0) return use(sensor, free[0]);
    const chipLines = unclaimed.map((chip) =>
      chip.isRunning
        ? line(`${chip.place}: ${node._("real.running")}`, "bad")
        : line(`${chip.place}: ${node._("real.free")}`).append(
            smallButton(node._("real.use"), () => use(sensor, chip)),
          ),
    );
    const sensorLines = shared.flatMap((other) => [
      line(withName(node._("real.shared"), other)),
      ...mergeOffer(sensor, sensor, other),
    ]);
    // Someone who has wired a second chip most likely wants that one.
    const isFolded = free.length > 0 && sensorLines.length > 0;
    const folded = $("<details>").append($("<summary>").text(node._("real.orShare")));
    const lines = [...chipLines, ...(isFolded ? [folded.append(sensorLines)] : sensorLines)];
    if (lines.length > 0) show(...lines);
    else show(...[node._("real.none"), ...obstaclesIn(detection)].map((text) => line(text, "bad")));
  }

  function search(sensor: EditorNode): void {
    show(line(node._("real.searching"), "hint"));
    post<Detection>(node, "detect")
      .then((detection) => {
        // The dialog may have been closed, or given another sensor, meanwhile.
        if (offered === sensor) offer(sensor, detection);
      })
      .catch((error: Error) => show(line(error.message, "bad")))
      .finally(() => offered === sensor && panel.append(findButton(sensor), senderOffer(sensor)));
  }

  function findButton(sensor: EditorNode): JQuery {
    return smallButton(node._("real.find"), () => search(sensor));
  }

  dialog.onChange(() => {
    const sensor = sensorOf()?.interface === "simulator" ? sensorOf() : undefined;
    if (sensor === offered) return;
    offered = sensor;
    panel.empty();
    if (sensor) show(line(node._("real.simulated")).append(findButton(sensor)), senderOffer(sensor));
  });
  dialog.onClose(() => {
    offered = undefined;
  });
}
