import { reportSchema } from "../../../lib/report/settings";
import { flowNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { listSources, SOURCE_PROPERTY } from "../../common/editor/source";

export const definition: NodeDefinition = {
  ...flowNode({ schema: reportSchema, prepare: listSources }, { source: SOURCE_PROPERTY }),
  icon: "rm3100-report.svg",
  outputs: 1,
};
