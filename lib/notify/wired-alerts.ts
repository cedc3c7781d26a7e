import type { Offer, ReportRegister } from "../report/register";
import type { AlertId, ReportKind } from "../report/types";
import { type Observation, subjectOf } from "./observation";

type Outputs = [begins: number, ends: number];

/** The outputs on which each kind of node says that an alert begins and ends. */
const OUTPUTS: Record<ReportKind, Partial<Record<AlertId, Outputs>>> = {
  alarm: { alarm: [0, 1], sensor: [2, 2], storage: [2, 2] },
  meter: { leak: [1, 1], sensor: [2, 2], storage: [2, 2] },
  geomag: { aurora: [2, 2], sensor: [3, 3], storage: [3, 3] },
  measure: {},
  valve: { valve: [1, 1] },
};

/** Gives those outputs of a node whose every message reaches the notify node. */
export type Wiring = (nodeId: string) => number[];

/** The alerts of the outputs that are wired straight to a notify node. It reads them from the nodes, and needs no message. */
export class WiredAlerts {
  private readonly followed = new Set<string>();

  constructor(
    private readonly reports: ReportRegister,
    private readonly wiring: Wiring,
  ) {}

  covers(id: AlertId, nodeId: string): boolean {
    const offer = this.reports.get(nodeId);
    // A node's last message can arrive after a deploy has stopped it.
    if (!offer) return this.followed.has(subjectOf(id, nodeId));
    const outputs = OUTPUTS[offer.kind][id];
    return outputs !== undefined && this.wiring(nodeId).includes(outputs[0]);
  }

  observe(): Observation[] {
    const all = this.reports.all.flatMap((offer) => this.observeNode(offer));
    return all.filter(({ subject }, index) => all.findIndex((first) => first.subject === subject) === index);
  }

  private observeNode(offer: Offer): Observation[] {
    const wired = this.wiring(offer.id);
    if (wired.length === 0) return [];
    const { name, source, states } = offer.alerts();
    // The node that it replaced may have been brought back.
    const formerId = this.reports.get(offer.replaces) ? undefined : offer.replaces;
    return states.flatMap((state): Observation[] => {
      const [begins, ends] = OUTPUTS[offer.kind][state.id] ?? [NaN, NaN];
      if (!wired.includes(begins) || (state.stands && state.isMomentary)) return [];
      const subject = subjectOf(state.id, offer.id);
      this.followed.add(subject);
      const formerSubject = formerId && subjectOf(state.id, formerId);
      return [{ subject, formerSubject, name, source, state, isEndUnwired: !wired.includes(ends) }];
    });
  }
}
