import { geomagSchema } from "../../../lib/geomag/settings";
import { sensorNode } from "../../common/editor/definition";

RED.nodes.registerType("rm3100-geomag", {
  ...sensorNode({ schema: geomagSchema }),
  icon: "rm3100-geomag.svg",
  inputs: 0,
  outputs: 3,
});
