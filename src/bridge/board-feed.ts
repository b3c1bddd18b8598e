import { type BridgeReport, REPORT_TOPIC } from '../board/bridge-report';
import { now } from '../connection/timing';
import type { Tree } from '../protocol/value';
import type { BrokerLink } from './broker-link';
import { HEARTBEAT_MS } from './heartbeat';
import type { OtherBuildings } from './other-buildings';
import type { StateSet } from './state-set';

/** A message for a board. */
export interface BoardMessage {
  topic: string;
  payload: unknown;
}

interface Sources {
  bridge: string;
  own: StateSet;
  others: OtherBuildings;
  link: BrokerLink;
}

/** Tells a board the states of the other buildings, and whether they hold. */
export class BoardFeed {
  private lastReport = { text: '', time: -Infinity };

  constructor(
    private readonly sources: Sources,
    private readonly send: (message: BoardMessage) => void,
  ) {}

  /** Sends what has become of the states under these topics. */
  sendStates(topics: Iterable<string>): void {
    for (const topic of topics) {
      this.send({ topic, payload: this.stateAt(topic) ?? '' });
    }
  }

  /** Sends a report if it has changed, or if the last one is about to run out. */
  review(): void {
    const report = this.report();
    const text = JSON.stringify(report);
    if (text !== this.lastReport.text || now() - this.lastReport.time >= HEARTBEAT_MS) {
      this.lastReport = { text, time: now() };
      this.send({ topic: REPORT_TOPIC, payload: report });
    }
  }

  sendEverything(): void {
    const states: Tree = {};
    for (const topic of this.sources.others.topics) {
      const state = this.stateAt(topic);
      if (state) {
        states[topic] = state;
      }
    }
    this.send({ topic: REPORT_TOPIC, payload: { ...this.report(), states } });
  }

  /** What is this building's own is not shown as another's. */
  private stateAt(topic: string): Tree | undefined {
    const { own, others } = this.sources;
    return own.all.has(topic) ? undefined : others.stateAt(topic);
  }

  private report(): BridgeReport {
    const { bridge, others, link } = this.sources;
    return { bridge, link: link.stateAt(now()), buildings: others.statusesAt(now(), link.isUp(now())) };
  }
}
