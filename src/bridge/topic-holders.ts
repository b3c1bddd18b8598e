/** Which buildings have a state under each topic. That is one, unless a unit has been carried to another. */
export class TopicHolders<Holder> {
  /** The states of all of them together. */
  size = 0;
  private readonly byTopic = new Map<string, readonly Holder[]>();

  get topics(): Iterable<string> {
    return this.byTopic.keys();
  }

  /** Later changes leave the list as it is. */
  of(topic: string): readonly Holder[] {
    return this.byTopic.get(topic) ?? [];
  }

  add(topic: string, holder: Holder): void {
    const holders = this.of(topic);
    if (!holders.includes(holder)) {
      this.byTopic.set(topic, [...holders, holder]);
      this.size++;
    }
  }

  delete(topic: string, holder: Holder): void {
    const holders = this.of(topic);
    const others = holders.filter((each) => each !== holder);
    this.size -= holders.length - others.length;
    if (others.length > 0) {
      this.byTopic.set(topic, others);
    } else {
      this.byTopic.delete(topic);
    }
  }
}
