import { Catalog } from '../../catalog/catalog';
import { NAME, PRODUCT, SERIAL } from '../../catalog/common';
import { SECURE_PRODUCTS } from '../../catalog/products';
import { onChannel } from '../../catalog/spec';
import { bareHost, type Endpoint, toSecure } from '../../protocol/endpoint';
import { copyOf, type Value } from '../../protocol/value';
import { BOOT_MS, type Network, networkOf } from '../options';
import { seededRandom } from '../random';
import { SimulatedTransmitter } from '../transmitter';
import type { Transmitter } from '../types';
import { Access } from './access';
import { Api } from './api';
import { certificateOf } from './certificate';
import { type SecureDescription, secureDescriptionOf } from './descriptions';
import type { Exchange } from './exchange';
import { Fields } from './fields';
import { type SecureModel, type SecureQuirks, secureQuirksOf, type SecureSimulatorOptions } from './options';
import { Resources } from './resources';
import { Server } from './server';
import { Sessions } from './sessions';
import type { SecureSimulatedDevice } from './types';
import { Writes } from './writes';

const DEFAULT_PASSWORD = 'Simulated-1';
const DANTE_VERSION = '/api/firmware/update/state/danteVersion';

type RequestListener = (text: string, from: Endpoint) => void;

export class SecureSimulation implements SecureSimulatedDevice {
  readonly model: SecureModel;
  readonly host: string;
  port = 0;
  running = true;
  readonly quirks: SecureQuirks;
  readonly network: Network;
  private readonly fields: Fields;
  private readonly resources: Resources;
  private readonly sessions: Sessions;
  private readonly access: Access;
  private readonly api: Api;
  private readonly server: Server;
  private readonly transmitters: SimulatedTransmitter[];
  private readonly listeners = new Set<RequestListener>();
  private renewals = 0;
  private booting: { timer: NodeJS.Timeout; done: () => void } | undefined;

  constructor(
    readonly serial: string,
    options: SecureSimulatorOptions,
  ) {
    const catalog = Catalog.of(SECURE_PRODUCTS[options.model]);
    const description = secureDescriptionOf(options.model);
    const quirks = secureQuirksOf(options.quirks);
    this.model = options.model;
    this.host = toSecure({ host: options.host ?? '127.0.0.1', port: 0 }).host;
    this.quirks = quirks;
    this.network = networkOf(options.network);

    this.fields = new Fields(catalog, (address) => this.sessions.onChange(address));
    this.resources = new Resources(this.fields, description, quirks);
    this.sessions = new Sessions(this.resources, quirks);
    this.access = new Access(options.password ?? DEFAULT_PASSWORD, quirks);
    const writes = new Writes(this.fields, this.resources, quirks, (channel) => this.transmitter(channel).switchOff());
    this.api = new Api({ quirks, writes, access: this.access, resources: this.resources, sessions: this.sessions });
    const certificate = certificateOf(serial, this.renewals);
    this.server = new Server(certificate, this.network, seededRandom(options.seed), (each) => this.receive(each));

    this.transmitters = catalog.positions.map(
      (channel) => new SimulatedTransmitter(this.fields, description, channel, serial),
    );
    this.setStartingValues(description, options);
  }

  get password(): string {
    return this.access.password;
  }

  set password(password: string) {
    this.access.password = password;
  }

  get passwordsSeen(): number {
    return this.access.seen;
  }

  get passwordsRefused(): number {
    return this.access.refused;
  }

  get fingerprint(): string {
    return this.server.certificate.fingerprint;
  }

  get connections(): number {
    return this.server.connections;
  }

  get subscribers(): string[][] {
    return [...this.sessions.current().values()].map(({ paths }) => paths);
  }

  async listen(port: number): Promise<void> {
    this.port = await this.server.listen(bareHost(this.host), port);
  }

  transmitter(channel = 1): Transmitter {
    const transmitter = this.transmitters[channel - 1];
    if (!transmitter) {
      throw new RangeError(`A ${this.model} has no channel ${channel}.`);
    }
    return transmitter;
  }

  setBayFault(bay: number): void {
    throw new RangeError(`A ${this.model} has no bay ${bay}.`);
  }

  get(address: string): Value | undefined {
    const value = this.fields.get(address);
    // A resource that lists others has no fields of its own.
    const isList = value === undefined && this.resources.isReadable(address);
    return copyOf(isList ? this.resources.read(address) : value);
  }

  set(address: string, value: Value): void {
    this.fields.put(address, copyOf(value));
  }

  onRequest(listener: RequestListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  renewCertificate(): void {
    this.renewals += 1;
    this.server.certificate = certificateOf(this.serial, this.renewals);
    this.api.clear();
    this.server.resetConnections();
  }

  loseSessions(): void {
    this.sessions.forget();
  }

  silenceStreams(): void {
    this.sessions.silence();
  }

  reboot(downtime = BOOT_MS): Promise<void> {
    this.switchOff();
    return new Promise((done) => (this.booting = { timer: setTimeout(() => this.switchOn(), downtime), done }));
  }

  switchOff(): void {
    this.endBoot();
    this.running = false;
    this.api.clear();
    this.server.switchOff();
  }

  switchOn(): void {
    this.endBoot();
    this.running = true;
    this.server.switchOn();
  }

  close(): Promise<void> {
    this.switchOff();
    for (const transmitter of this.transmitters) {
      transmitter.hush();
    }
    return this.server.close();
  }

  private endBoot(): void {
    clearTimeout(this.booting?.timer);
    this.booting?.done();
    this.booting = undefined;
  }

  private setStartingValues(description: SecureDescription, options: SecureSimulatorOptions): void {
    const { catalog } = this.fields;
    this.setAll(description.values);
    for (const channel of catalog.positions) {
      for (const [template, value] of Object.entries(description.channelValues?.(channel) ?? {})) {
        this.set(onChannel(template, channel), value);
      }
    }
    if (catalog.specs.has(DANTE_VERSION)) {
      this.set(DANTE_VERSION, '1.4.2.1');
    }
    this.set(PRODUCT, options.product ?? options.model);
    this.set(SERIAL, this.serial);
    this.set(NAME, options.name ?? options.model);
    this.setAll(options.values ?? {});
  }

  private setAll(values: Record<string, Value>): void {
    for (const [address, value] of Object.entries(values)) {
      this.set(address, value);
    }
  }

  private receive(exchange: Exchange): void {
    this.access.note(exchange);
    for (const listener of this.listeners) {
      listener(exchange.text, exchange.from);
    }
    // A listener may have switched it off.
    if (this.running) {
      this.api.receive(exchange);
    }
  }
}
