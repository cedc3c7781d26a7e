import type { EditorNode } from "./red";
import { sensorStrings, withLabels } from "./wording";

const TIME_LIMIT_MS = 20_000;

/** Calls an admin route. It goes through jQuery with a relative address, because only then is the login token sent. */
export function post<T>(node: EditorNode, path: string, body: object = {}, method = "POST"): Promise<T> {
  return new Promise((resolve, reject) => {
    if (!RED.user.hasPermission("flows.write")) return reject(new Error(node._("error.permission")));
    const data = JSON.stringify(body);
    void $.ajax({ url: `rm3100/${path}`, method, contentType: "application/json", data, timeout: TIME_LIMIT_MS })
      .done((result: T) => resolve(result))
      .fail(({ status, responseJSON }) => {
        const { code, message } = (responseJSON ?? {}) as { code?: string; message?: string };
        const key = { 401: "permission", 404: "missing" }[status] ?? "unreachable";
        reject(new Error(code ? withLabels(sensorStrings(), `${code}: ${message}`) : node._(`error.${key}`)));
      });
  });
}

/** Asks the deployed node a question. Undefined if the node is not running. */
export async function askIfRunning<T extends object>(node: EditorNode, question: object = {}): Promise<T | undefined> {
  const answer = await post<T>(node, `nodes/${encodeURIComponent(node.id)}/ask`, { ...question, ifRunning: true });
  return "isStopped" in answer ? undefined : answer;
}

/** The same, but it rejects if the node is not running. */
export async function ask<T extends object>(node: EditorNode, question: object = {}): Promise<T> {
  const answer = await askIfRunning<T>(node, question);
  if (!answer) throw new Error(node._("error.missing"));
  return answer;
}
