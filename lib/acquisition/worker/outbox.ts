import type { ChipSettings } from "../../chip/units";
import { packConversion, type Report, type StreamedConversion, NUMBERS_PER_CONVERSION, type Batch } from "../protocol";

/** Over a minute at the highest rate, on a timer that runs 20% fast. */
export const MOST_WAITING_SAMPLES = 48_000;
const MOST_WAITING_REPORTS = 20_000;
const CONVERSIONS_PER_BATCH = 256;
const REPORTS_PER_MESSAGE = 4;

export type Send = (reports: Report[], sent: () => void) => void;

interface Backlog {
  waiting: number;
  /** The queued report that can take further conversions. */
  open?: Batch;
  dropped: number;
  droppedRestart: boolean;
}

/** What waits for Node-RED, in order. One message is in flight at a time, so a stalled flow backs up here. */
export class Outbox {
  private readonly queue: Report[] = [];
  private readonly backlogs = new Map<number, Backlog>();
  private inFlight = false;
  /** How many of the queued reports have been flushed, and wait only for their turn. */
  private due = 0;

  constructor(private readonly send: Send) {}

  add(report: Report): void {
    if (this.queue.length >= MOST_WAITING_REPORTS) throw new Error("Node-RED has stopped reading.");
    this.queue.push(report);
    if (report.type === "detached") this.backlogs.delete(report.id);
    else if (report.id !== undefined) this.backlogOf(report.id).open = report.type === "batch" ? report : undefined;
  }

  addConversion(id: number, conversion: StreamedConversion, chip: ChipSettings, periodMs: number): void {
    const backlog = this.backlogOf(id);
    if (backlog.waiting >= MOST_WAITING_SAMPLES) {
      backlog.dropped += 1 + conversion.skipped;
      backlog.droppedRestart ||= conversion.restarted;
      return;
    }
    if (backlog.open?.chip !== chip || backlog.open.numbers.length >= CONVERSIONS_PER_BATCH * NUMBERS_PER_CONVERSION) {
      this.add({ type: "batch", id, chip, periodMs, numbers: [] });
    }
    const skipped = conversion.skipped + backlog.dropped;
    packConversion(
      { ...conversion, skipped, restarted: conversion.restarted || backlog.droppedRestart },
      backlog.open!.numbers,
    );
    backlog.open!.periodMs = periodMs;
    backlog.waiting++;
    backlog.dropped = 0;
    backlog.droppedRestart = false;
  }

  flush(): void {
    this.due = this.queue.length;
    this.sendDue();
  }

  private sendDue(): void {
    if (this.due <= 0 || this.inFlight) return;
    const reports = this.queue.splice(0, REPORTS_PER_MESSAGE);
    this.due -= reports.length;
    for (const report of reports) {
      const backlog = report.type === "batch" && this.backlogs.get(report.id);
      if (!backlog) continue;
      backlog.waiting -= report.numbers.length / NUMBERS_PER_CONVERSION;
      if (backlog.open === report) backlog.open = undefined;
    }
    this.inFlight = true;
    this.send(reports, () => {
      this.inFlight = false;
      this.sendDue();
    });
  }

  private backlogOf(id: number): Backlog {
    const backlog = this.backlogs.get(id) ?? { waiting: 0, dropped: 0, droppedRestart: false };
    this.backlogs.set(id, backlog);
    return backlog;
  }
}
