import { geomagSchema } from "../../../lib/geomag/settings";
import { sensorNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { checkMounting } from "./mounting";
import { addPosition } from "./position";
import { showSuggestion } from "./suggestion";

export const definition: NodeDefinition = {
  ...sensorNode({
    schema: geomagSchema,
    prepare(dialog) {
      addPosition(dialog);
      showSuggestion(dialog);
      checkMounting(dialog);
    },
  }),
  icon: "rm3100-geomag.svg",
  outputs: 4,
};
