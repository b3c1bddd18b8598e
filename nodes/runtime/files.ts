import { join } from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import type { FileLocation } from '../../src';

export function userFolder(RED: NodeAPI): string {
  return RED.settings.userDir ?? '.';
}

/** The file outlives the node: one that is only disabled is "removed" too, and a deletion can be undone. */
export function fileOfNode(RED: NodeAPI, folder: string, id: string): string {
  return join(userFolder(RED), folder, `${id.replace(/[^\w-]/g, '_')}.json`);
}

/** Trouble with the file is a warning of the node. */
export function fileLocationOf(RED: NodeAPI, folder: string, node: Node): FileLocation {
  return { path: fileOfNode(RED, folder, node.id), warn: (text) => node.warn(text) };
}
