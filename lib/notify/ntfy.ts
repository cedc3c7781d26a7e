import * as http from "node:http";
import * as https from "node:https";
import { type Answer, answerOf, failureOf, type Response } from "./answer";
import type { Notification } from "./notification";
import type { Topic } from "./topic";

/** Node-RED gives a node 15 s to close, in which a request must end. */
const TIME_LIMIT_MS = 10_000;
/**
 * The time that a handshake gets before the host's next address is tried. With Node's own 250 ms, a slow link without
 * IPv6 gives up its IPv4 handshake at every try. `fetch` has no way to set this.
 */
const HANDSHAKE_MS = 3000;
/** ntfy's answer repeats the message, which has up to 4096 bytes. */
const LONGEST_BODY_BYTES = 16_384;
const PRIORITIES = { 1: "high", 0: "default", "-1": "low" };

/** A header holds only ASCII, so any other title is encoded as RFC 2047 says. */
function headerText(text: string): string {
  return /^[ -~]*$/.test(text) && !text.includes("=?") ? text : `=?UTF-8?B?${Buffer.from(text).toString("base64")}?=`;
}

async function startOfBody(response: http.IncomingMessage): Promise<string> {
  let body = Buffer.alloc(0);
  try {
    for await (const chunk of response) {
      body = Buffer.concat([body, chunk as Buffer]);
      if (body.length > LONGEST_BODY_BYTES) break;
    }
  } catch {
    // The status has come, and stands even if the rest is cut off.
  }
  return body.toString();
}

/** It follows no redirect, which would turn the post into a GET that passes for a success. */
async function request(url: URL, headers: http.OutgoingHttpHeaders, body: string): Promise<Response> {
  const signal = AbortSignal.timeout(TIME_LIMIT_MS);
  const options = { method: "POST", headers, signal, autoSelectFamilyAttemptTimeout: HANDSHAKE_MS };
  const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
    (url.protocol === "https:" ? https : http).request(url, options, resolve).on("error", reject).end(body);
  });
  const { statusCode: status = 0, statusMessage: statusText = "" } = response;
  return { status, statusText, retryAfter: response.headers["retry-after"], body: await startOfBody(response) };
}

/** Never rejects. If an answer is lost and the post is repeated, its `id` lets the phone show it once. */
export async function post(
  topic: Topic,
  { title, text, priority, severity }: Notification,
  id: string,
): Promise<Answer> {
  const headers = {
    "Content-Type": "text/plain; charset=utf-8",
    "User-Agent": "node-red-contrib-rm3100",
    Title: headerText(title),
    Priority: severity === "urgent" ? "5" : PRIORITIES[priority],
    "X-Sequence-ID": id,
    ...(topic.authorization && { Authorization: topic.authorization }),
  };
  try {
    return answerOf(await request(topic.url, headers, text), topic);
  } catch (error) {
    return failureOf(error, TIME_LIMIT_MS);
  }
}
