import { MACS, NAME, PRODUCT, SERIAL } from '../catalog/common';
import { Catalog, numbersUpTo } from '../catalog/catalog';
import type { Product } from '../catalog/products';
import { magicPacket } from '../device/wake';
import { CLOSE, LIMITS, SCHEMA, SUBSCRIBE, toLeaves } from '../protocol/address';
import type { Endpoint } from '../protocol/endpoint';
import { countTokens } from '../protocol/request';
import { copyOf, isTree, type Value } from '../protocol/value';
import { Backlog } from './backlog';
import { describe } from './describe';
import { descriptionOf } from './descriptions';
import { format, type Message } from './format';
import { type Answer, Memory } from './memory';
import { BOOT_MS, type Model, type Network, networkOf, type Quirks, quirksOf, type SimulatorOptions } from './options';
import { seededRandom } from './random';
import { Subscribers } from './subscribers';
import { SimulatedTransmitter } from './transmitter';
import type { SimulatedDevice, Transmitter } from './types';
import { Wire } from './wire';

const IP = '/device/network/ipv4/ipaddr';
const BAY_BLINK_MS = 10_000;

type RequestListener = (text: string, from: Endpoint) => void;

export class Simulation implements SimulatedDevice {
  readonly model: Model;
  readonly host: string;
  port = 0;
  readonly quirks: Quirks;
  readonly network: Network;
  private power: 'on' | 'off' | 'standby' = 'on';
  private readonly memory: Memory;
  private readonly slots: Subscribers;
  private readonly wire: Wire;
  private readonly mac: string;
  private readonly transmitters: SimulatedTransmitter[];
  private readonly listeners = new Set<RequestListener>();
  private readonly changes = new Set<string>();
  private booting: { timer: NodeJS.Timeout; done: () => void } | undefined;
  private readonly backlog: Backlog;
  private blinking: NodeJS.Timeout | undefined;

  constructor(
    product: Product,
    readonly serial: string,
    options: SimulatorOptions,
  ) {
    this.model = options.model;
    this.host = options.host ?? '127.0.0.1';
    this.quirks = quirksOf(descriptionOf(options.model).quirks, options.quirks);
    this.network = networkOf(options.network);
    this.backlog = new Backlog(this.quirks);
    this.memory = new Memory(Catalog.of(product), this.quirks, (address) => this.changed(address));
    this.slots = new Subscribers(this.memory, this.quirks, (message, to) => this.send(message, to));
    this.wire = new Wire(this.host, this.network, seededRandom(options.seed), (datagram, from) =>
      this.receive(datagram, from),
    );
    for (const [address, value] of Object.entries(descriptionOf(this.model).values ?? {})) {
      this.set(address, value);
    }
    this.transmitters = numbersUpTo(product.channels).map(
      (channel) => new SimulatedTransmitter(this.memory, descriptionOf(this.model), channel, serial),
    );
    this.mac = `02${serial.replace(/[^\d]/g, '').slice(-10).padStart(10, '0')}`.replace(/..(?!$)/g, '$&:');
    const identity = {
      [PRODUCT]: options.model,
      [SERIAL]: serial,
      [NAME]: options.name ?? options.model,
      [MACS]: [this.mac],
    };
    const values = { ...identity, [IP]: Array.isArray(this.get(IP)) ? [this.host] : this.host, ...options.values };
    for (const [address, value] of Object.entries(values)) {
      this.set(address, value);
    }
  }

  get running(): boolean {
    return this.power === 'on';
  }

  get subscribers(): string[][] {
    return [...this.slots.clients.values()].map(({ subscriptions }) => [...subscriptions.keys()]);
  }

  async listen(port: number): Promise<void> {
    this.port = await this.wire.listen(port);
  }

  transmitter(channel = 1): Transmitter {
    const transmitter = this.transmitters[channel - 1];
    if (!transmitter) {
      throw new RangeError(`A ${this.model} has no channel ${channel}.`);
    }
    return transmitter;
  }

  setBayFault(bay: number, fault: 'communication' | 'overcurrent' | null): void {
    const { showFault } = descriptionOf(this.model);
    if (!showFault || !(bay >= 1 && bay <= this.memory.catalog.bays)) {
      throw new RangeError(`A ${this.model} has no bay ${bay}.`);
    }
    showFault(this, bay, fault);
  }

  get(address: string): Value | undefined {
    return copyOf(this.memory.values.get(address));
  }

  set(address: string, value: Value): void {
    this.memory.put(address, copyOf(value));
  }

  onRequest(listener: RequestListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  reboot(downtime = BOOT_MS): Promise<void> {
    if (this.quirks.announceReboot && this.running) {
      for (const { endpoint } of this.slots.clients.values()) {
        this.send({ values: [[CLOSE, true]] }, endpoint);
      }
    }
    this.switchOff();
    return new Promise((done) => (this.booting = { timer: setTimeout(() => this.switchOn(), downtime), done }));
  }

  switchOff(): void {
    this.setPower('off');
  }

  switchOn(): void {
    this.setPower('on');
    for (const role of ['standby', 'restart'] as const) {
      this.memory.put(this.memory.catalog.control(role), false);
    }
  }

  close(): Promise<void> {
    this.switchOff();
    clearTimeout(this.blinking);
    for (const transmitter of this.transmitters) {
      transmitter.hush();
    }
    return this.wire.close();
  }

  private setPower(power: Simulation['power']): void {
    this.power = power;
    if (power !== 'on') {
      this.slots.clear();
    }
    this.backlog.clear();
    clearTimeout(this.booting?.timer);
    this.booting?.done();
    this.booting = undefined;
  }

  /** Changes that happen together share a datagram. */
  private changed(address: string): void {
    if (this.changes.size === 0) {
      queueMicrotask(() => {
        const addresses = [...this.changes];
        this.changes.clear();
        this.slots.notify(addresses);
      });
    }
    this.changes.add(address);
    if (this.quirks.unlinked !== 'zero') {
      return;
    }
    for (const entry of this.memory.catalog.specs.values()) {
      if (entry.link === address) {
        this.changes.add(entry.address);
      }
    }
  }

  private send(message: Message, to: Endpoint): void {
    for (const text of format(message, this.quirks)) {
      this.wire.send(text, to, this.quirks.replyFromOtherPort);
    }
  }

  private receive(datagram: Buffer, from: Endpoint): void {
    if (datagram[0] === 0xff) {
      return this.power === 'standby' && datagram.equals(magicPacket(this.mac)) ? this.switchOn() : undefined;
    }
    const text = datagram.toString();
    for (const listener of this.listeners) {
      listener(text, from);
    }
    if (!this.running && !(this.power === 'standby' && this.quirks.answerInStandby)) {
      return;
    }
    this.backlog.add(() => this.handle(text, from));
  }

  private handle(text: string, from: Endpoint): void {
    const leaves = parseRequest(text);
    if (!leaves) {
      return this.send({ errors: [['', 400]] }, from);
    }
    if (this.quirks.maxTokens < Infinity && countTokens(text) > this.quirks.maxTokens) {
      return this.send({ errors: [['', 413]] }, from);
    }
    const xid = leaves.get('/osc/xid');
    leaves.delete('/osc/xid');
    leaves.delete('/osc/error');
    if (this.quirks.busy) {
      return this.send({ xid, errors: [['', 503]] }, from);
    }
    if (this.quirks.deaf.some((address) => leaves.has(address))) {
      return;
    }
    const subscription = leaves.get(SUBSCRIBE);
    if (subscription !== undefined) {
      this.slots.request(subscription, from, xid);
      if (leaves.delete(SUBSCRIBE) && leaves.size === 0) {
        return;
      }
    }
    const message: Required<Omit<Message, 'xid'>> & Message = { xid, values: [], errors: [] };
    const written: [string, Value][] = [];
    for (const [address, value] of leaves) {
      const answer = this.answer(address, value);
      if (answer.code !== undefined) {
        message.errors.push([address, answer.code]);
      } else {
        message.values.push([answer.address ?? address, answer.value]);
        if (value !== null) {
          written.push([address, answer.value]);
        }
      }
    }
    this.send(message, from);
    for (const [address, value] of written) {
      this.react(address, value, from);
    }
  }

  private answer(address: string, value: Value): Answer {
    if (address === SCHEMA || address === LIMITS) {
      return describe(this.memory, address, value, this.quirks.quotedLimits);
    }
    if (address === CLOSE) {
      return { value };
    }
    return value === null ? this.memory.read(address) : this.memory.write(address, value);
  }

  /** What a write sets off, once it has been answered. */
  private react(address: string, value: Value, from: Endpoint): void {
    const { controls } = this.memory.catalog.family;
    const entry = this.memory.catalog.specs.get(address);
    if (address === controls.identify && Array.isArray(value)) {
      clearTimeout(this.blinking);
      this.blinking = setTimeout(
        () =>
          this.set(
            address,
            value.map(() => false),
          ),
        BAY_BLINK_MS,
      );
    } else if (address === controls.standby) {
      this.setPower(value === true ? 'standby' : 'on');
    }
    if (value !== true) {
      return;
    }
    if (address === CLOSE) {
      this.slots.drop(from);
    } else if (address === controls.restart) {
      void this.reboot();
    } else if (entry?.channel && entry.template === controls.powerOff) {
      this.set(address, false);
      this.transmitter(entry.channel).switchOff();
    }
  }
}

/** Strict, as a small device is: no trailing NUL, no broken JSON. */
function parseRequest(text: string): Map<string, Value> | undefined {
  try {
    const tree: unknown = JSON.parse(text);
    return isTree(tree) ? toLeaves(tree) : undefined;
  } catch {
    return undefined;
  }
}
