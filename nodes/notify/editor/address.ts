import { isEnvReference } from "../../../lib/settings/schema";

export const PUBLIC_SERVER = "https://ntfy.sh";
/** 32 characters that cannot be mistaken for each other on a phone. Twenty of them are 100 bits. */
const TOPIC = { alphabet: "abcdefghijkmnpqrstuvwxyz23456789", length: 20 };

/** Splits an address as it was typed. Undefined if it names no server. */
export function partsOf(address: string): { server: string; topic: string; query: string } | undefined {
  const [, scheme, host, path = "", query = ""] =
    /^(https?:\/\/)?([^/?]+)(\/[^?]*)?(\?.*)?$/i.exec(address.trim()) ?? [];
  const isServer = scheme ? true : /[.:]/.test(host ?? "") || path !== "";
  if (!isServer || path.startsWith("//")) return undefined;
  const folders = path.split("/").filter(Boolean);
  const topic = folders.pop() ?? "";
  return { server: [`${scheme ?? "https://"}${host}`, ...folders].join("/"), topic, query };
}

/** The key of a sentence that says what is wrong with an address, if anything is. */
export function addressProblem(address: string): string | undefined {
  if (address.trim() === "" || isEnvReference(address)) return undefined;
  const parts = partsOf(address);
  if (!parts) return "noServer";
  if (parts.topic === "") return "noTopic";
  if (!/^[\w-]{1,64}$/.test(parts.topic)) return "badTopic";
  return parts.server.startsWith(`${PUBLIC_SERVER}/`) ? "extraPart" : undefined;
}

/** The same server with a new, random topic. It is the public server only if none is named. */
export function withNewTopic(address: string): string {
  const bytes = crypto.getRandomValues(new Uint8Array(TOPIC.length));
  const topic = [...bytes].map((byte) => TOPIC.alphabet[byte % TOPIC.alphabet.length]).join("");
  const { server = PUBLIC_SERVER, query = "" } = partsOf(address) ?? {};
  return `${server.startsWith(`${PUBLIC_SERVER}/`) ? PUBLIC_SERVER : server}/${topic}${query}`;
}
