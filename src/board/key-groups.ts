/** The keys of tiles, by something that several have in common. It spares a search through all tiles. */
export class KeyGroups<Group> {
  private readonly groups = new Map<Group, Set<string>>();

  /** A copy, so that the tiles can be removed one by one. */
  of(group: Group): string[] {
    return [...(this.groups.get(group) ?? [])];
  }

  sizeOf(group: Group): number {
    return this.groups.get(group)?.size ?? 0;
  }

  add(group: Group, key: string): void {
    this.groups.set(group, (this.groups.get(group) ?? new Set<string>()).add(key));
  }

  delete(group: Group, key: string): void {
    const keys = this.groups.get(group);
    keys?.delete(key);
    if (keys?.size === 0) {
      this.groups.delete(group);
    }
  }
}
