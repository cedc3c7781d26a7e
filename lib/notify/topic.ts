import { createHash } from "node:crypto";
import { unescape } from "node:querystring";
import { Rm3100Error } from "../errors";

/** A topic's address is a secret, since whoever knows it can read the topic. No text from here contains it. */
export interface Topic {
  url: URL;
  authorization: string | undefined;
}

const refuse = (text: string): Rm3100Error => new Rm3100Error("RM3100_SETTINGS", text);

function urlOf(address: string): URL {
  const withScheme = address.includes("://") ? address : `https://${address}`;
  const url = URL.canParse(withScheme) ? new URL(withScheme) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || (!address.includes("://") && url.pathname === "/"))
    throw refuse("url must be the whole address of a topic, such as https://ntfy.sh/ and its name.");
  url.pathname = url.pathname.replace(/\/+$/, "");
  if (url.pathname === "/") throw refuse("url names a server but no topic. Add / and the topic's name to its end.");
  if (/\s/.test(unescape(url.pathname)))
    throw refuse("url has a space in it. A topic's name has only letters, digits, - and _.");
  return url;
}

export function topicOf(address: string, token: string | undefined): Topic {
  const url = urlOf(address.trim());
  if (token && !/^[!-~]+$/.test(token.trim()))
    throw refuse("token has characters that no access token has. Paste it again.");
  const login = url.username && Buffer.from(`${unescape(url.username)}:${unescape(url.password)}`).toString("base64");
  url.username = "";
  url.password = "";
  return { url, authorization: token ? `Bearer ${token.trim()}` : (login && `Basic ${login}`) || undefined };
}

/** Tells one address from another. It is too short to give the address away. */
export function fingerprintOf({ url }: Topic): string {
  return createHash("sha256").update(`${url.origin}${url.pathname}`).digest("hex").slice(0, 6);
}
