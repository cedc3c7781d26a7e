import type { Properties } from "../../../lib/settings/schema";

// The part of Node-RED's editor that these nodes use.

export interface EditorNode extends Properties {
  id: string;
  name?: string;
  changed?: boolean;
  /** Of a config node: the nodes that use it. */
  users?: EditorNode[];
  /** Looks up a string in the node's locale file. */
  _(key: string, values?: Properties): string;
}

export interface PropertyDefinition {
  value: unknown;
  type?: string;
  required?: boolean;
  validate?(this: EditorNode, value: unknown, options: unknown): boolean | string;
}

type Method<Result = void> = (this: EditorNode) => Result;

export interface NodeDefinition {
  category: string;
  defaults: Record<string, PropertyDefinition>;
  label: Method<string>;
  credentials?: Record<string, { type: "text" | "password" }>;
  color?: string;
  icon?: string;
  inputs?: number;
  outputs?: number;
  paletteLabel?: Method<string>;
  labelStyle?: Method<string>;
  inputLabels?: Method<string>;
  outputLabels?(this: EditorNode, index: number): string;
  button?: { enabled: Method<boolean>; onclick: Method };
  onpaletteadd?: Method;
  oneditprepare: Method;
  oneditsave: Method;
  oneditcancel: Method;
  oneditdelete: Method;
}

export interface Tabs {
  addTab(tab: { id: string; label: string }): void;
  resize(): void;
}

interface NotifyOptions {
  type: string;
  id?: string;
  timeout?: number;
  fixed?: boolean;
  buttons?: { text: string; click(): void }[];
}

declare global {
  const RED: {
    nodes: {
      node(id: string): EditorNode | null | undefined;
      getType(type: string): Pick<EditorNode, "_">;
      id(): string;
      import(nodes: Properties[]): { nodes: EditorNode[]; links: object[] };
      eachNode(visit: (node: EditorNode) => void): void;
      workspace(id: unknown): { label: string } | undefined;
      eachConfig(visit: (node: EditorNode) => void): void;
      updateConfigNodeUsers(node: EditorNode, options?: { action: "remove" }): void;
      remove(id: string): void;
      dirty(dirty?: boolean): boolean;
    };
    editor: { validateNode(node: EditorNode): void };
    history: { push(event: object): void };
    view: { redraw(updateActive: boolean): void };
    utils: { getNodeLabel(node: EditorNode): string };
    tabs: { create(options: { id: string; onchange(tab: { id: string }): void }): Tabs };
    user: { hasPermission(permission: string): boolean };
    events: Record<"on" | "off", (event: "deploy", listener: () => void) => void>;
    notify(content: JQuery, options: NotifyOptions): { close(): void };
  };
}
