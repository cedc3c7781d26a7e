import type { Findings } from "../report/node-alerts";
import { alarmState } from "../report/sentences";
import { purposeOf } from "./settings";
import type { AlarmWatch } from "./watch";

export function alarmFindings({ machine, settings, fault }: AlarmWatch): Findings {
  return { states: machine.isUnconfirmed ? [] : [alarmState(purposeOf(settings), machine.raised)], fault };
}
