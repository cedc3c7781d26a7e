/** What is sent to a person. */
export interface Notification {
  title: string;
  text: string;
  /** 1 for a leak, 0 for other news and faults, and -1 for an all-clear. */
  priority: 1 | 0 | -1;
  /** A leak, a fault, or the end of one. It ignores the hours and the daily limit, and is never dropped as stale. */
  isUrgent: boolean;
  /** Of reminders with one subject, only the newest need wait for delivery. */
  reminds?: string;
}
