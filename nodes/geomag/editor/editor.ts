import { geomagSchema } from "../../../lib/geomag/settings";
import { sensorNode } from "../../common/editor/definition";
import { showSuggestion } from "./suggestion";

RED.nodes.registerType("rm3100-geomag", {
  ...sensorNode({ schema: geomagSchema, prepare: showSuggestion }),
  icon: "rm3100-geomag.svg",
  inputs: 0,
  outputs: 3,
});
