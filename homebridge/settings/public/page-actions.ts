import type { Draft } from './draft';
import type { Block, Card, Source, TestResult } from './listing';

/** What a card needs of the page. */
export interface Page {
  blocks(): Block[];
  identify(card: Card, position?: number): Promise<unknown>;
  /** Sends the password of an entry to its device. The cards stay as they are until `redraw`. */
  test(source: Source): Promise<TestResult>;
  /** Changes the blocks, and shows what follows from that. */
  edit(change: (draft: Draft) => void): Promise<void>;
  /** Likewise for each keystroke in `field`. The cards stay as they are until `redraw`. */
  type(field: object, change: (draft: Draft) => void): Promise<void>;
  redraw(): Promise<void>;
}
