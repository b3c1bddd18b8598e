import dgram from 'node:dgram';
import { once, setMaxListeners } from 'node:events';
import { PRODUCT } from '../catalog/common';
import { explainSocketError } from '../connection/errors';
import { isOnlineAt } from '../connection/pool';
import { trace, type TracedMessage } from '../connection/trace';
import { toTree } from '../protocol/address';
import { type Endpoint, formatEndpoint } from '../protocol/endpoint';
import { withContext } from '../protocol/error';
import { numberToIp, type Range } from '../protocol/range';
import { pause } from './pause';
import { probe, type ProbeOptions } from './probe';
import { scanSecurely } from './secure-scan';

const QUESTION = JSON.stringify(toTree([[PRODUCT, null]]));
/** 400 datagrams a second. */
const PACE = { datagrams: 8, ms: 20 };
/** What it takes to identify a device that has answered. */
const DATAGRAMS_OF_A_PROBE = 3;
/** Each address is asked twice, since one lost datagram should not hide a device. */
const PASSES = 2;
const WAIT_FOR_ANSWERS_MS = { betweenPasses: 200, atTheEnd: 800 };

export type ProgressListener = (done: number, total: number) => void;

interface ScanOptions extends ProbeOptions {
  onProgress?: ProgressListener;
}

// One scan at a time, so that the pace holds for the whole process.
let lastScan: Promise<unknown> = Promise.resolve();

/** Asks each address of the ranges what it is, on UDP and on HTTPS, and no other. It only reads. */
export function scan(ranges: readonly Range[], options: ScanOptions): Promise<void> {
  const turn = lastScan.then(async () => {
    if (ranges.length > 0 && !options.signal.aborted) {
      await Promise.all([new Scan(ranges, options).run(), scanSecurely(ranges, options)]);
    }
  });
  lastScan = turn.catch(() => {});
  return turn;
}

class Scan {
  /** The ports of each IP address that have not answered. */
  private readonly unanswered = new Map<string, Set<number>>();
  private readonly probes: Promise<unknown>[] = [];
  private readonly socket = dgram.createSocket('udp4');
  private addressCount = 0;
  /** How many datagrams may still be sent before the next pause. */
  private budget = PACE.datagrams;

  constructor(
    private readonly ranges: readonly Range[],
    private readonly options: ScanOptions,
  ) {
    for (const { first, last, port } of ranges) {
      for (let ip = first; ip <= last; ip++) {
        const host = numberToIp(ip);
        const ports = this.unanswered.get(host) ?? new Set();
        ports.add(port);
        this.unanswered.set(host, ports);
        this.addressCount++;
      }
    }
    setMaxListeners(0, options.signal);
  }

  async run(): Promise<void> {
    const { signal } = this.options;
    try {
      await this.listen();
      for (let pass = 0; pass < PASSES; pass++) {
        await this.askAll(pass);
        if (signal.aborted) {
          return;
        }
        const isLast = pass === PASSES - 1;
        await pause(isLast ? WAIT_FOR_ANSWERS_MS.atTheEnd : WAIT_FOR_ANSWERS_MS.betweenPasses, signal);
      }
      await Promise.all(this.probes);
      this.reportProgress(PASSES);
    } finally {
      this.socket.close();
    }
  }

  private async listen(): Promise<void> {
    this.socket.on('message', (datagram, { address: host, port }) => {
      this.trace('received', { host, port }, datagram);
      this.onAnswer(host, port);
    });
    const listening = once(this.socket, 'listening');
    this.socket.bind({ port: 0, exclusive: true });
    try {
      await listening;
    } catch (error) {
      throw withContext('The network cannot be scanned.', explainSocketError(error));
    }
    this.socket.on('error', () => {});
  }

  private async askAll(pass: number): Promise<void> {
    let hostsDone = 0;
    for (const [host, ports] of this.unanswered) {
      for (const port of [...ports]) {
        this.ask({ host, port });
        if (this.budget <= 0) {
          await this.keepPace(pass + hostsDone / this.unanswered.size);
        }
        if (this.options.signal.aborted) {
          return;
        }
      }
      hostsDone++;
    }
  }

  private ask(endpoint: Endpoint): void {
    if (isOnlineAt(endpoint)) {
      this.identify(endpoint);
    } else {
      this.trace('sent', endpoint, QUESTION);
      this.socket.send(QUESTION, endpoint.port, endpoint.host, () => {});
    }
    this.budget--;
  }

  private trace(direction: TracedMessage['direction'], endpoint: Endpoint, message: string | Buffer): void {
    const { tracers } = this.options;
    if (tracers.length > 0) {
      trace(tracers, { direction, peer: formatEndpoint(endpoint), text: message.toString() });
    }
  }

  private async keepPace(passesDone: number): Promise<void> {
    const { signal } = this.options;
    while (this.budget <= 0 && !signal.aborted) {
      this.reportProgress(passesDone);
      await pause(PACE.ms, signal);
      this.budget += PACE.datagrams;
    }
  }

  private reportProgress(passesDone: number): void {
    this.options.onProgress?.(Math.floor(passesDone * this.addressCount), PASSES * this.addressCount);
  }

  /** A reply may come from another port than the one that was asked. */
  private onAnswer(host: string, senderPort: number): void {
    const asked = [...(this.unanswered.get(host) ?? [])];
    const isScannedPort = this.ranges.some(({ port }) => port === senderPort);
    const onlyAsked = asked.length === 1 ? asked[0] : undefined;
    this.identify({ host, port: isScannedPort ? senderPort : (onlyAsked ?? senderPort) });
  }

  private identify(endpoint: Endpoint): void {
    const ports = this.unanswered.get(endpoint.host);
    if (!ports?.has(endpoint.port)) {
      return;
    }
    ports.delete(endpoint.port);
    this.budget -= DATAGRAMS_OF_A_PROBE;
    this.probes.push(this.probeTwice(endpoint));
  }

  private async probeTwice(endpoint: Endpoint): Promise<void> {
    const answered = await probe(endpoint, this.options);
    if (!answered) {
      await probe(endpoint, this.options);
    }
  }
}
