import type { AlertSet } from "./alerts";
import type { EventReport, LeakReason, Report, ReportKind } from "./types";

/** What a deployed node offers to others. */
export interface Offer {
  id: string;
  kind: ReportKind;
  report(): Report;
  /** The alerts of its report, and those that are known not to stand. */
  alerts(): AlertSet;
  /** For a valve that is meant to be closed: its meter, and the reason of the leak unless a person closed it. */
  closure?(): { meterId: string | undefined; reason?: LeakReason } | undefined;
  /** The id of the deleted or moved node whose saved state it has taken over. */
  replaces?: string;
  /** Gives the node a message, as a wire would. */
  receive(msg: Record<string, unknown>): void;
}

/** `event` is an alarm's event, or a meter's use, that has just ended. */
export type ReportListener = (id: string, event?: EventReport) => void;

/** Where deployed nodes offer their reports, and others find them. */
export class ReportRegister {
  private readonly offers = new Map<string, Offer>();
  private readonly listeners = new Set<ReportListener>();
  private readonly resetListeners = new Set<(id: string) => void>();

  /** The function returned takes the offer back. */
  add(offer: Offer): () => void {
    this.offers.set(offer.id, offer);
    this.changed(offer.id);
    return () => {
      if (this.offers.get(offer.id) === offer) this.offers.delete(offer.id);
    };
  }

  get(id: string | undefined): Offer | undefined {
    return id === undefined ? undefined : this.offers.get(id);
  }

  get all(): Offer[] {
    return [...this.offers.values()];
  }

  /** A valve that is meant to be closed on this meter's pipe. The meter's stillness then says nothing about its leak. */
  valveClosedOn(meterId: string): Offer | undefined {
    return this.all.find((offer) => offer.closure?.()?.meterId === meterId);
  }

  /** `order` is the ids in the flows, so that a deploy does not change which one is first. */
  firstOf(kind: ReportKind, order: string[], isPreferred?: (offer: Offer) => boolean): Offer | undefined {
    const offers = [...order.flatMap((id) => this.offers.get(id) ?? []), ...this.offers.values()];
    const ofKind = offers.filter((offer) => offer.kind === kind);
    return ofKind.find((offer) => isPreferred?.(offer)) ?? ofKind.at(0);
  }

  /** For a change that others should hear of at once. */
  changed(id: string, event?: EventReport): void {
    for (const listener of this.listeners) listener(id, event);
  }

  /** A person has reset this meter. It is an event and no state, so that nothing which is restored can pass for it. */
  noteReset(id: string): void {
    for (const listener of this.resetListeners) listener(id);
  }

  /** The function returned ends the calls. */
  listenForResets(listener: (id: string) => void): () => void {
    this.resetListeners.add(listener);
    return () => void this.resetListeners.delete(listener);
  }

  /** The function returned ends the calls. */
  listen(listener: ReportListener): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export const sharedReports = new ReportRegister();
