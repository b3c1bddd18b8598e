import { formatEndpoint, isBlank, parseEndpoint, parsePort, productOf, PRODUCTS } from '../../src/browser';
import { accepts, isVariable, optional, showDefaults } from './common';
import { busy, show, showFailure, showSilent } from './result';
import { discover, type Info, inspect } from './server';
import { t } from './words';

const field = (name: string): JQuery => $(`#node-config-input-${name}`);

function summary({ serial, version }: Info): string {
  return `${t('device.serial')} ${serial ?? '?'} · ${t('device.firmware')} ${version ?? '?'}`;
}

function fill(values: Record<string, string | number | null | undefined>): void {
  for (const [name, value] of Object.entries(values)) {
    field(name)
      .val(value ?? '')
      .trigger('change');
  }
}

function test(id: string): void {
  const settings = { id, host: field('host').val(), port: field('port').val(), serial: field('serial').val() };
  void busy(t('device.testing'), inspect(settings), ({ info, mac, at, room, error }) => {
    if (error || !info) {
      return showFailure(error ?? { code: 'server', message: '' });
    }
    show(
      'good',
      `${info.model ?? '?'} · ${info.name ?? '?'}`,
      `${summary(info)} · ${t('device.answersAt')} ${at ?? '?'}`,
    );
    if (room) {
      field('room').attr('placeholder', room);
    }
    fill({ product: productOf(info.product) ? info.product : '' });
    if (isBlank(field('name').val())) {
      fill({ name: info.name });
    }
    // A host from a variable is meant to be another unit elsewhere.
    if (!isVariable(settings.host) && !isVariable(settings.serial)) {
      fill({ serial: info.serial, mac });
    }
  });
}

function list(id: string): void {
  void busy(t('device.searching'), discover(), ({ devices = [], silent = [], error }) => {
    if (error) {
      return showFailure(error);
    }
    if (devices.length === 0) {
      return showSilent(show('bad', t('device.noneFound'), t('device.noneFoundHelp')), silent);
    }
    const rows = devices.map((found) =>
      $('<button type="button" class="ssc-row">')
        .append(
          $('<span class="ssc-title">')
            .text(found.name ?? '?')
            .append($('<span class="ssc-soft">').text(` ${found.model ?? ''}`)),
        )
        .append($('<span class="ssc-path">').text(formatEndpoint(found)))
        .on('click', () => {
          fill({ host: found.host, port: found.port, serial: found.serial });
          test(id);
        }),
    );
    showSilent(show('busy', t('device.pick')).append($('<div class="ssc-list ssc-short">').append(rows)), silent);
  });
}

RED.nodes.registerType('ssc-device', {
  category: 'config',
  defaults: {
    name: { value: '' },
    host: { value: '', required: true, validate: optional('host', accepts(parseEndpoint)) },
    port: { value: 45, validate: optional('port', accepts(parsePort)) },
    serial: { value: '' },
    product: { value: '' },
    mac: { value: '' },
    room: { value: '' },
  },
  label() {
    return this.name || (this.host as string) || t('device.title');
  },
  oneditprepare() {
    const product = field('product').append(
      Object.entries(PRODUCTS).map(([code, { model }]) => $('<option>').val(code).text(model)),
    );
    product.on('change', () =>
      $('#ssc-mac').toggle(productOf(String(product.val()))?.family.controls.standby !== undefined),
    );
    fill({ product: this.product as string | undefined });
    showDefaults(this, { port: 45 });
    // They belong to the unit at the old host. Kept in a copy of a room, they would lead back to that one.
    field('host')
      .add(field('port'))
      .on('input', () =>
        fill(
          Object.fromEntries(
            ['serial', 'mac'].filter((name) => !isVariable(field(name).val())).map((name) => [name, '']),
          ),
        ),
      );
    $('#ssc-test').on('click', () => test(this.id));
    $('#ssc-discover').on('click', () => list(this.id));
  },
});
