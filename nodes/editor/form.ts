import { isBlank } from '../../src/browser';

/** An input of the open dialog of a node. */
export function field(name: string): JQuery {
  return $(`#node-input-${name}`);
}

/** An input of the open dialog of a config node. */
export function configField(name: string): JQuery {
  return $(`#node-config-input-${name}`);
}

/** The whole line of a field, with its label. */
export function formRow(name: string): JQuery {
  return field(name).closest('.form-row');
}

/** The config node that is selected in a field, if any is. */
export function selectedNode(name: 'venue' | 'device'): EditorNode | undefined {
  return RED.nodes.node(field(name).val());
}

/** Node-RED validates other nodes too while a dialog is open, so the dialog says whose it is. */
export function markDialog(node: EditorNode): void {
  field('allDevices').data('node', node.id);
}

function hasOpenDialog(node: EditorNode): boolean {
  return field('allDevices').data('node') === node.id;
}

/** What a field holds: in the dialog if this node's is open, else in the node. */
export function currentValue(node: EditorNode, name: string): unknown {
  const input = field(name);
  if (input.length === 0 || !hasOpenDialog(node)) {
    return node[name];
  }
  return input.is(':checkbox') ? input.is(':checked') : input.val();
}

/** A flow may leave a field out, and then the dialog must show its default rather than a blank. */
export function showDefaults(node: EditorNode, defaults: Record<string, string | number | boolean>): void {
  for (const [name, value] of Object.entries(defaults)) {
    if (!isBlank(node[name])) {
      continue;
    }
    const input = field(name).add(configField(name));
    if (typeof value === 'boolean') {
      input.prop('checked', value);
    } else {
      input.val(value);
    }
  }
}

/** Ctrl-Enter is Node-RED's, and saves the dialog. */
export function isPlainEnter({ key, ctrlKey, metaKey }: JQuery.KeyDownEvent): boolean {
  return key === 'Enter' && !ctrlKey && !metaKey;
}

export function clickOnEnter(input: JQuery, button: JQuery): void {
  input.on('keydown', (event) => {
    if (isPlainEnter(event)) {
      button[0]?.click();
    }
  });
}

export function option(value: string, text: string): JQuery {
  return $('<option>').val(value).text(text);
}
