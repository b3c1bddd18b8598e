import { join } from 'node:path';
import type { NodeAPI } from 'node-red';

export function userFolder(RED: NodeAPI): string {
  return RED.settings.userDir ?? '.';
}

/** The file outlives the node: one that is only disabled is "removed" too, and a deletion can be undone. */
export function fileOfNode(RED: NodeAPI, folder: string, id: string): string {
  return join(userFolder(RED), folder, `${id.replace(/[^\w-]/g, '_')}.json`);
}
