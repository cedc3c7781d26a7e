import type { Properties } from "../../../lib/settings/schema";

// The part of Node-RED's editor that these nodes use.

export interface EditorNode extends Properties {
  id: string;
  name?: string;
  changed?: boolean;
  /** Looks up a string in the node's locale file. */
  _(key: string, values?: Properties): string;
}

export interface PropertyDefinition {
  value: unknown;
  type?: string;
  required?: boolean;
  validate?(this: EditorNode, value: unknown, options: unknown): true | string;
}

type Method<Result = void> = (this: EditorNode) => Result;

export interface NodeDefinition {
  category: string;
  defaults: Record<string, PropertyDefinition>;
  label: Method<string>;
  color?: string;
  icon?: string;
  inputs?: number;
  outputs?: number;
  paletteLabel?: Method<string>;
  labelStyle?: Method<string>;
  inputLabels?: Method<string>;
  outputLabels?(this: EditorNode, index: number): string;
  button?: { enabled: Method<boolean>; onclick: Method };
  oneditprepare: Method;
  oneditsave: Method;
  oneditcancel: Method;
  oneditdelete: Method;
}

declare global {
  const RED: {
    nodes: {
      registerType(type: string, definition: NodeDefinition): void;
      node(id: string): EditorNode | null | undefined;
    };
    user: { hasPermission(permission: string): boolean };
    notify(content: JQuery, options: { type: string; id?: string; timeout?: number }): void;
  };
}
