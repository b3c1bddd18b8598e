/** What all nodes of the palette have in common. */
export const LOOK = { category: 'Sennheiser', color: '#8ecbe8' };

export function labelStyle(this: EditorNode): string {
  return this.name ? 'node_label_italic' : '';
}
