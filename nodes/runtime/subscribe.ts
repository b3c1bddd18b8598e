import type { NodeAPI } from 'node-red';
import { type Change, channelOf, type FollowedEntry, parseReadable, type SscError } from '../../src';
import { aboutValue, lacksAddress, statusText } from './address';
import { flag, numberField, resolved } from './fields';
import type { Message } from './message';
import { registerNode, type SscNode } from './node';
import { Pacer } from './pacer';
import type { NodeDevices, Venues } from './venues';

const DAY_MS = 86_400_000;

interface SubscribeSettings {
  address: string;
  sendsInitial: boolean;
  sendsUnknown: boolean;
  intervalMs: number;
}

export function registerSubscribe(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-subscribe', (self) => {
    const { fields } = self;
    const settings: SubscribeSettings = {
      address: parseReadable(resolved(fields.address ?? '')),
      sendsInitial: flag(fields, 'initial', true),
      sendsUnknown: flag(fields, 'unknown'),
      intervalMs: numberField(fields, 'minInterval', 0, [0, DAY_MS]),
    };
    const devices = self.useDevices();
    const { venue, scope } = devices;

    self.whenStarted(() => {
      self.reportInvalidEntries(devices);
      const stop = venue.follow(scope, (entry) => {
        const subscription = new DeviceSubscription(self, devices, entry, settings);
        return () => subscription.stop();
      });
      self.onClose(stop);
    });
  });
}

/** The node's subscription on one of its devices. */
class DeviceSubscription {
  private readonly pacer: Pacer;
  private unsubscribe: (() => void) | undefined;
  private stopWatchingNames: (() => void) | undefined;
  private heldNull: NodeJS.Immediate | undefined;

  constructor(
    private readonly self: SscNode,
    private readonly devices: NodeDevices,
    private readonly entry: FollowedEntry,
    private readonly settings: SubscribeSettings,
  ) {
    this.pacer = new Pacer(settings.intervalMs, (change) => this.send(change));
    // The first values must not come before it is known which channels have the names.
    if (devices.scope.needsNames) {
      this.stopWatchingNames = entry.watchNames(() => this.subscribe());
    } else {
      this.subscribe();
    }
  }

  private get isInGroup(): boolean {
    return this.devices.entryId === undefined;
  }

  stop(): void {
    this.unsubscribe?.();
    this.stopWatchingNames?.();
    this.pacer.flush();
  }

  private subscribe(): void {
    this.unsubscribe ??= this.entry.device.subscribe(
      this.settings.address,
      (change) => this.onChange(change),
      (error) => this.onError(error),
    );
  }

  /** A device that lacks the address gives `null` first, and its error at once after that. In a group it is passed over. */
  private onChange(change: Change): void {
    const mayLackAddress = change.initial && change.value === null;
    if (this.isInGroup && mayLackAddress) {
      this.heldNull = setImmediate(() => this.pass(change));
    } else {
      this.pass(change);
    }
  }

  private onError(error: SscError): void {
    const topic = error.address;
    if (this.isInGroup && lacksAddress(error)) {
      clearImmediate(this.heldNull);
    } else {
      this.self.report(error, { topic });
    }
  }

  private pass(change: Change): void {
    const { entry, settings } = this;
    const { address, value, initial } = change;
    if (!entry.includesChannel(channelOf(address, entry.device.identity?.catalog))) {
      return;
    }
    const isUnwanted = (initial && !settings.sendsInitial) || (value === null && !settings.sendsUnknown);
    if (!isUnwanted) {
      this.pacer.offer(change);
    }
    this.self.status.value(() => statusText(entry.device, address, value));
  }

  private send({ address, value, previous, initial }: Change): void {
    const ssc = aboutValue(this.entry.summary(), address, value);
    ssc.previous = previous;
    ssc.initial = initial;
    const message: Message = { topic: address, payload: value, ssc };
    this.self.node.send(message);
  }
}
