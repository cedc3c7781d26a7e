import type { meterSchema } from "../../../lib/meter/settings";
import type { Dialog } from "../../common/editor/dialog";

export type MeterDialog = Dialog<typeof meterSchema.fields>;
