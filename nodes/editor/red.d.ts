// The part of the editor's API that these nodes use. The published types lack validators and changing `types`.

interface EditorNode {
  id: string;
  name?: string;
  [field: string]: unknown;
}

/** Gives `true`, or what is wrong. */
type Validator = (this: EditorNode, value: unknown, options: unknown) => boolean | string;

interface FieldDefinition {
  value: unknown;
  type?: string;
  required?: boolean;
  validate?: Validator;
}

interface NodeDefinition {
  category: string;
  defaults: Record<string, FieldDefinition>;
  credentials?: Record<string, { type: 'password' }>;
  color?: string;
  icon?: string;
  align?: 'left' | 'right';
  inputs?: number;
  outputs?: number;
  inputLabels?(): string;
  outputLabels?(index: number): string;
  paletteLabel?(): string;
  label(this: EditorNode): string;
  labelStyle?(this: EditorNode): string;
  oneditprepare?(this: EditorNode): void;
  oneditsave?(this: EditorNode): void;
  oneditcancel?(): void;
  oneditdelete?(): void;
}

interface ValueOption {
  value: string;
  label: string;
}

/** The name of one of Node-RED's types, or a drop-down of our own. */
type ValueType = string | { value: string; label: string; icon?: string; options: ValueOption[] };

interface JQuery {
  typedInput(options: { types: ValueType[]; typeField: string; default?: string }): JQuery;
  typedInput(method: 'types', types: ValueType[]): void;
  typedInput(method: 'type' | 'value', value: string): void;
  typedInput(method: 'type' | 'value'): string;
}

interface JQueryStatic {
  /** jQuery's own record of an element's handlers, in the order in which it calls them. */
  _data(element: Element, key: 'events'): Record<string, unknown[] | undefined> | undefined;
}

declare const RED: {
  notify(message: JQuery, options: { type: 'error' }): void;
  settings: { httpNodeRoot?: string };
  _(key: string, options?: Record<string, unknown>): string;
  nodes: {
    registerType(type: string, definition: NodeDefinition): void;
    eachConfig(visit: (node: EditorNode) => void): void;
    node(id: unknown): EditorNode | undefined;
  };
};
