import type { TimeSource } from "../instant";
import { AlertList } from "../report/alert-list";
import type { AlertSet } from "../report/alerts";
import type { Offer } from "../report/register";
import { named } from "../report/sentences";
import { type Report, stoppedReport } from "../report/types";
import type { NodeState } from "../state/node-state";
import { CANNOT_RUN } from "./text";
import { SAVED_AS, type Valve, type ValveMemory } from "./valve";

export type ValveOffer = Pick<Offer, "kind" | "report" | "alerts" | "closure">;

/** What a valve offers to the nodes that follow it. */
export function valveOffer(name: string, valve: Valve, clock: TimeSource): ValveOffer {
  const list = new AlertList(clock);
  function report(): Report<"valve"> {
    const { phase, reason, closesIn, stoppedAfter, medium } = valve.facts;
    const meter = valve.meterReport;
    const isFaulty = phase === "failed" || phase === "unconfirmed" || phase === "no-meter";
    return {
      ...{
        kind: "valve",
        name,
        health: isFaulty ? "fault" : "ok",
        sensor: meter?.sensor ?? "fault",
        source: valve.source,
      },
      ...{ closed: valve.isClosed, state: phase, meterId: valve.meterId, reason, closesIn, stoppedAfter, medium },
      alerts: list.update(valve.alerts(name).states),
    };
  }
  const closure: Offer["closure"] = () =>
    valve.isClosed ? { meterId: valve.meterId, reason: valve.facts.reason } : undefined;
  return { kind: "valve", report, alerts: () => valve.alerts(name), closure };
}

/** A valve node with a wrong setting must not pass for one that is on guard. */
export function stoppedValveOffer(
  name: string,
  meterId: string | undefined,
  state: NodeState,
  clock: TimeSource,
): ValveOffer {
  const { closed } = state.read<ValveMemory>(SAVED_AS) ?? {};
  const alerts: AlertSet = { name, states: [named(name, CANNOT_RUN)] };
  const base = stoppedReport("valve", name, "RM3100_SETTINGS", new AlertList(clock).update(alerts.states));
  const report = { ...base, closed: closed !== undefined };
  return {
    kind: "valve",
    report: () => report,
    alerts: () => alerts,
    closure: () => closed && { meterId, reason: closed.reason },
  };
}
