import { unescape } from "node:querystring";
import { errnoOf, Rm3100Error } from "../errors";
import type { Notification } from "./notification";

/** Node-RED gives a node 15 s to close, in which a request must end. */
const TIME_LIMIT_MS = 10_000;
const LONGEST_ANSWER = 300;
const PRIORITIES = { 1: "high", 0: "default", "-1": "low" };

/** A topic's address is a secret, since whoever knows it can read the topic. No text from here contains it. */
export interface Topic {
  url: URL;
  authorization: string | undefined;
}

export interface Answer {
  isDelivered: boolean;
  /** Such as "403 forbidden" or "ECONNREFUSED". */
  text: string;
  /** The server has had too many messages, and asks for this pause. */
  pauseMs?: number;
}

export function topicOf(address: string, token: string | undefined): Topic {
  const text = address.trim();
  const withScheme = text.includes("://") ? text : `https://${text}`;
  const url = URL.canParse(withScheme) ? new URL(withScheme) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || (!text.includes("://") && url.pathname === "/"))
    throw new Rm3100Error(
      "RM3100_SETTINGS",
      "url must be the whole address of a topic, such as https://ntfy.sh/ and its name.",
    );
  if (token && !/^[!-~]+$/.test(token.trim()))
    throw new Rm3100Error("RM3100_SETTINGS", "token has characters that no access token has. Paste it again.");
  const login = url.username && Buffer.from(`${unescape(url.username)}:${unescape(url.password)}`).toString("base64");
  url.username = "";
  url.password = "";
  return { url, authorization: token ? `Bearer ${token.trim()}` : (login && `Basic ${login}`) || undefined };
}

/** A header holds only ASCII, so any other title is encoded as RFC 2047 says. */
function headerText(text: string): string {
  return /^[ -~]*$/.test(text) && !text.includes("=?") ? text : `=?UTF-8?B?${Buffer.from(text).toString("base64")}?=`;
}

async function answerIn(response: Response, { url, authorization }: Topic): Promise<string> {
  const reader = response.body?.getReader();
  const start = Buffer.from(
    ((await reader?.read().catch(() => undefined))?.value as Uint8Array | undefined) ?? [],
  ).toString();
  void reader?.cancel().catch(() => undefined);
  const reason = /"error": ?"([^"]*)"/.exec(start)?.[1] ?? response.statusText;
  const secrets = [...url.pathname.split("/"), ...url.searchParams.values(), authorization?.split(" ")[1] ?? ""];
  const safe = secrets.filter(Boolean).reduce((text, secret) => text.replaceAll(secret, "…"), reason);
  return `${response.status} ${safe.slice(0, LONGEST_ANSWER)}`.trim();
}

function pauseOf({ status, headers }: Response): number | undefined {
  if (status !== 429) return undefined;
  const asked = headers.get("retry-after") ?? "";
  return (/^\d+$/.test(asked) ? 1000 * Number(asked) : Date.parse(asked) - Date.now()) || 0;
}

/** Never rejects. If an answer is lost and the post is repeated, its `id` lets the phone show it once. */
export async function post(topic: Topic, { title, text, priority }: Notification, id: string): Promise<Answer> {
  const headers = {
    "Content-Type": "text/plain; charset=utf-8",
    Title: headerText(title),
    Priority: PRIORITIES[priority],
    "X-Sequence-ID": id,
    ...(topic.authorization && { Authorization: topic.authorization }),
  };
  try {
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    // A redirect would turn the post into a GET, which would pass for a success.
    const response = await fetch(topic.url, { method: "POST", headers, body: text, redirect: "manual", signal });
    return { isDelivered: response.ok, text: await answerIn(response, topic), pauseMs: pauseOf(response) };
  } catch (error) {
    const { name, cause } = error as Error;
    const text = name === "TimeoutError" ? `no answer in ${TIME_LIMIT_MS / 1000} s` : errnoOf(cause);
    return { isDelivered: false, text: text ?? "no connection" };
  }
}
