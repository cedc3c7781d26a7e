import { alarmSchema, axisProblems } from "../../../lib/alarm/settings";
import type { Problem, Properties } from "../../../lib/settings/schema";
import { outputAxesOf } from "../../../lib/sensor/settings";
import { examineSensorOf, sensorNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { examineInEditor } from "../../common/editor/dialog";
import { addAlarmEvents } from "./events";
import { addLiveView } from "./live-view";
import { addPurpose } from "./purpose";

function limitsOnMissingAxes(values: Properties): Problem[] {
  const sensor = examineSensorOf(values);
  if (sensor.variables.includes("orientation")) return [];
  return axisProblems(examineInEditor(alarmSchema, values).settings, outputAxesOf(sensor.settings));
}

export const definition: NodeDefinition = {
  ...sensorNode(
    {
      schema: alarmSchema,
      moreProblems: limitsOnMissingAxes,
      prepare(dialog) {
        dialog.onChange(() => $("#rm3100-mode-hint").text(dialog.node._(`modeHint.${dialog.examined.settings.mode}`)));
        addPurpose(dialog);
        addLiveView(dialog);
        addAlarmEvents(dialog);
      },
    },
    ({ mode }) => `label.${mode}`,
  ),
  icon: "rm3100-alarm.svg",
  outputs: 3,
};
