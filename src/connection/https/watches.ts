import type { Catalog } from '../../catalog/catalog';
import { isLastingRefusal } from '../../protocol/codes';
import { type SscError, toSscError } from '../../protocol/error';
import { sameValue, type Value } from '../../protocol/value';
import type { WatchListener } from '../connection';
import { type Field, fieldOf, muteResourcesOf } from './fields';
import type { Copy, Holder, Mirror, Pace } from './mirror';

/** One address that somebody listens to. */
interface Watch extends Holder {
  readonly address: string;
  listeners: readonly WatchListener[];
  /** Nothing while it is not known where an address outside the catalogue lies. */
  field: Field | undefined;
  copies: readonly Copy[];
  /** The watch that says whether this address exists now. */
  link: Watch | undefined;
  isUnlinked: boolean;
  /** `undefined` while it is not known. */
  value: Value | undefined;
  error: SscError | undefined;
  unwatchLink: (() => void) | undefined;
}

/** The addresses of one unit that somebody listens to. Their values are made of the copies in the mirror. */
export class Watches {
  private readonly byAddress = new Map<string, Watch>();
  private readonly urgentResources: readonly string[];

  constructor(
    private readonly catalog: Catalog,
    private readonly mirror: Mirror,
    /** Finds an address that is outside the catalogue. */
    private readonly locate: (address: string) => Promise<Field>,
  ) {
    this.urgentResources = muteResourcesOf(catalog);
  }

  get size(): number {
    return this.byAddress.size;
  }

  watch(address: string, listener: WatchListener): () => void {
    const watch = this.byAddress.get(address) ?? this.open(address);
    watch.listeners = watch.listeners.concat(listener);
    const valueBefore = watch.value;
    setImmediate(() => {
      if (watch.listeners.includes(listener) && valueBefore !== undefined && watch.value === valueBefore) {
        listener(valueBefore, watch.error);
      }
      this.evaluate(watch);
    });
    return () => this.unwatch(watch, listener);
  }

  /** Nothing is known of a device that is away. Listeners hear of that through its status. */
  forgetValues(): void {
    for (const watch of this.byAddress.values()) {
      watch.value = undefined;
      watch.error = undefined;
      watch.isUnlinked = false;
    }
  }

  /** Looks again for the addresses that have not been found. With `evenRefused`, also for those that the unit denied having. */
  locateMissing({ evenRefused }: { evenRefused: boolean }): void {
    for (const watch of this.byAddress.values()) {
      if (!watch.field && (evenRefused || !watch.error)) {
        void this.locateAndAttach(watch);
      }
    }
  }

  close(): void {
    for (const watch of [...this.byAddress.values()]) {
      watch.listeners = [];
      this.end(watch);
    }
  }

  private open(address: string): Watch {
    const watch: Watch = {
      address,
      listeners: [],
      field: undefined,
      copies: [],
      link: undefined,
      isUnlinked: false,
      value: undefined,
      error: undefined,
      unwatchLink: undefined,
      onChange: () => this.evaluate(watch),
    };
    const link = this.catalog.specs.get(address)?.link;
    if (link) {
      watch.unwatchLink = this.watch(link, () => this.onLinkChanged(watch));
      watch.link = this.byAddress.get(link);
    }
    this.byAddress.set(address, watch);
    const field = fieldOf(this.catalog, address);
    if (field) {
      this.attach(watch, field);
    } else {
      void this.locateAndAttach(watch);
    }
    return watch;
  }

  private async locateAndAttach(watch: Watch): Promise<void> {
    const found = await this.locate(watch.address).catch(toSscError);
    if (watch.field || this.byAddress.get(watch.address) !== watch) {
      return;
    }
    if (!(found instanceof Error)) {
      this.attach(watch, found);
      this.evaluate(watch);
    } else if (isLastingRefusal(found)) {
      this.publish(watch, null, found);
    }
  }

  private attach(watch: Watch, field: Field): void {
    watch.field = field;
    watch.copies = field.resources.map((resource) => this.mirror.hold(resource, this.paceOf(watch, resource), watch));
  }

  private paceOf({ address }: Watch, resource: string): Pace {
    if (this.urgentResources.includes(resource)) {
      return 'urgent';
    }
    return this.catalog.specs.get(address)?.meter ? 'meter' : 'usual';
  }

  private unwatch(watch: Watch, listener: WatchListener): void {
    if (!watch.listeners.includes(listener)) {
      return;
    }
    watch.listeners = watch.listeners.filter((other) => other !== listener);
    if (watch.listeners.length === 0) {
      this.end(watch);
    }
  }

  private end(watch: Watch): void {
    this.byAddress.delete(watch.address);
    watch.unwatchLink?.();
    for (const { resource } of watch.copies) {
      this.mirror.release(resource, watch);
    }
  }

  private onLinkChanged(watch: Watch): void {
    const wasUnlinked = watch.isUnlinked;
    watch.isUnlinked = this.catalog.isLinked(watch.link?.value) === false;
    if (wasUnlinked && !watch.isUnlinked) {
      // Its listeners hear what this transmitter has, even if that is nothing again. The stream may not say.
      watch.value = undefined;
      for (const { resource } of watch.copies) {
        this.mirror.readAnew(resource);
      }
    }
    this.evaluate(watch);
  }

  private evaluate(watch: Watch): void {
    const { field, copies, link } = watch;
    const error = copies.find((copy) => copy.error)?.error;
    const bodies = copies.map(({ body }) => body);
    if (watch.isUnlinked || this.catalog.isLinked(link?.value) === false) {
      watch.isUnlinked = true;
      this.publish(watch, null);
    } else if (error) {
      // For a transmitter's value, a refusal is no error.
      this.publish(watch, null, link && isLastingRefusal(error) ? undefined : error);
    } else if (field && !bodies.includes(undefined)) {
      this.publish(watch, field.read(bodies as Value[]));
    }
  }

  private publish(watch: Watch, value: Value, error?: SscError): void {
    if (sameValue(watch.value, value) && watch.error?.code === error?.code) {
      return;
    }
    watch.value = value;
    watch.error = error;
    for (const listener of watch.listeners) {
      // An earlier listener may have ended a later one.
      if (watch.listeners.includes(listener)) {
        listener(value, error);
      }
    }
  }
}
