// What a server's answer, or the lack of one, means.
import { errnoOf } from "../errors";
import type { Topic } from "./topic";

const LONGEST_REASON = 300;
/** ntfy's code for a visitor who has used up the day's messages. */
const DAILY_QUOTA_REACHED = 42908;

/**
 * - `delivered`: the server took the message.
 * - `misdelivered`: it did, but for another topic than the address ends in.
 * - `rejected`: it will not take this message, but may take others.
 * - `limited`: it has had too many messages for now, and `exhausted` for today.
 * - `failed`: it cannot be reached, or takes nothing from this address.
 */
export type Result = "delivered" | "misdelivered" | "rejected" | "limited" | "exhausted" | "failed";

export interface Answer {
  result: Result;
  /** Such as "403 forbidden" or "ECONNREFUSED". */
  text: string;
  /** What to do about a failure. */
  advice?: string;
  /** The server asks for this pause. */
  pauseMs?: number;
}

export interface Response {
  status: number;
  statusText: string;
  retryAfter: string | undefined;
  /** Its start, if it is long. */
  body: string;
}

const WRONG_PLACE = "Check the address. It must be the server's, then / and the topic's name, with nothing after it.";
const STATUS_ADVICE: [statuses: RegExp, result: Result, advice: string][] = [
  [/^3/, "failed", "The server sends visitors to another address. Enter that one, which often starts with https://."],
  [/^40[137]/, "failed", "The server wants a login. Check the token, and that it may write to this topic."],
  [/^40[45]/, "failed", WRONG_PLACE],
  [/^429/, "limited", "The server has had too many messages from here. Wait, or lower the daily limit."],
  [/^4/, "rejected", "The server refuses this message. Check that the address is that of an ntfy topic."],
  [/^/, "failed", "The server has a fault of its own. If that lasts, look at its log."],
];

const ERROR_ADVICE: [codes: RegExp, advice: string][] = [
  [/ENOTFOUND|EAI_/, "The server's name was not found. Check its spelling, and this computer's internet connection."],
  [/ECONNREFUSED/, "Nothing listens at this address. Check the port, and that the server is running."],
  [/CERT|SELF_SIGNED|VERIFY/, "The server's certificate is not trusted. Check it, and this computer's date."],
  [/EPROTO|SSL|TLS/, "The server does not speak https on this port. Try http://."],
  [/ECONNRESET|EPIPE|HPE_/, "The server broke the connection. Check the port, and whether it needs https://."],
  [/^/, "The server cannot be reached. Check this computer's network, and the address."],
];

function jsonIn(body: string): Partial<Record<string, unknown>> {
  try {
    return Object(JSON.parse(body)) as Record<string, unknown>;
  } catch {
    return {};
  }
}

function withoutSecrets(text: string, { url, authorization }: Topic): string {
  const secrets = [...url.pathname.split("/"), ...url.searchParams.values(), authorization?.split(" ")[1] ?? ""];
  return secrets.filter(Boolean).reduce((safe, secret) => safe.replaceAll(secret, "…"), text);
}

function pauseOf(retryAfter = ""): number | undefined {
  return (/^\d+$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - Date.now()) || undefined;
}

/** An answer that names no topic is accepted, since the address may be another service's that takes the same post. */
function successOf(text: string, body: string, { url }: Topic): Answer {
  if (/^\s*</.test(body) && /<(!doctype html|html|head|body|form|title|meta|script|h1|p|div)\b/i.test(body)) {
    const advice =
      "Something other than ntfy answered, such as a proxy's login page. Check the address, and the network.";
    return { result: "failed", text: `${text}, with a web page`, advice };
  }
  const { topic } = jsonIn(body);
  if (typeof topic !== "string" || topic === url.pathname.split("/").at(-1)) return { result: "delivered", text };
  return { result: "misdelivered", text: `${text}, but for another topic`, advice: WRONG_PLACE };
}

export function answerOf({ status, statusText, retryAfter, body }: Response, topic: Topic): Answer {
  const { error, code } = jsonIn(body);
  const reason = withoutSecrets(typeof error === "string" ? error : statusText, topic);
  const text = `${status} ${reason.slice(0, LONGEST_REASON)}`.trim();
  if (status >= 200 && status < 300) return successOf(text, body, topic);
  const [, result, advice] = STATUS_ADVICE.find(([statuses]) => statuses.test(String(status)))!;
  if (result !== "limited") return { result, text, advice };
  return { result: code === DAILY_QUOTA_REACHED ? "exhausted" : result, text, advice, pauseMs: pauseOf(retryAfter) };
}

/** For a request that got no answer. */
export function failureOf(error: unknown, timeLimitMs: number): Answer {
  const code = errnoOf(error) ?? "no connection";
  const [, advice] = ERROR_ADVICE.find(([codes]) => codes.test(code))!;
  return { result: "failed", text: code === "ABORT_ERR" ? `no answer in ${timeLimitMs / 1000} s` : code, advice };
}
