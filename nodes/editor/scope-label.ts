import { isBlank } from '../../src/browser';
import { t } from './words';

function sourceText(node: EditorNode): string {
  if (node.allDevices) {
    return t('scope.all');
  }
  const source = RED.nodes.node(node.venue) ?? RED.nodes.node(node.device);
  if (!source) {
    return '';
  }
  return source.name || (source.host as string | undefined) || t('venue.title');
}

/** The room, else the venue or the device, and the channels. */
function scopeText(node: EditorNode): string {
  const isFromMessage = node.scopeFrom === 'target' || node.scopeFrom === 'payload';
  const source = isFromMessage ? `msg.${String(node.scopeFrom)}` : sourceText(node);
  const place = isBlank(node.room) ? source : node.room;
  const except = isBlank(node.except) ? '' : `${t('scope.except')} ${String(node.except)}`;
  return [place, node.channel, except].filter((part) => !isBlank(part)).join(' ');
}

/** Goes before the label of a node for an address. On one device there is nothing to say. */
export function scopePrefix(node: EditorNode): string {
  const isGroup = node.allDevices || RED.nodes.node(node.venue);
  return isGroup ? `${scopeText(node)}: ` : '';
}

/** The node's name or, if it has none, its scope and what it does there. */
export function scopedLabel(node: EditorNode, activity: string): string {
  return node.name || [scopeText(node), activity].filter(Boolean).join(': ');
}
