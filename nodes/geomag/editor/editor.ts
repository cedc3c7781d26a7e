import { geomagSchema } from "../../../lib/geomag/settings";
import { sensorNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { showSuggestion } from "./suggestion";

export const definition: NodeDefinition = {
  ...sensorNode({ schema: geomagSchema, prepare: showSuggestion }),
  icon: "rm3100-geomag.svg",
  inputs: 0,
  outputs: 3,
};
