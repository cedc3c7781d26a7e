import { Instant, type TimeSource } from "../instant";
import type { AlertState, Standing } from "./alerts";
import type { Alert, AlertId } from "./types";

const SEVERITIES: Alert["severity"][] = ["urgent", "warning", "news"];

/** Lists a node's alerts as its report has them, and remembers since when each has stood. */
export class AlertList {
  private readonly began = new Map<AlertId, Instant>();

  constructor(private readonly clock: TimeSource) {}

  /** Gives those that stand, the gravest first. Call it at each change too, so that their times are right. */
  update(states: AlertState[]): Alert[] {
    const alerts: Alert[] = [];
    for (const state of states) {
      if (state.stands) alerts.push(this.alertOf(state));
      else this.began.delete(state.id);
    }
    return alerts.sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  }

  private alertOf({ id, severity, since, text, code }: Standing): Alert {
    const began = this.began.get(id) ?? new Instant(this.clock);
    this.began.set(id, began);
    return { id, severity, since: since ?? began.wallMs, text, ...(code && { code }) };
  }
}
