import { formatEndpoint, parseEndpoint, parsePort, productOf, PRODUCTS } from '../../src/browser';
import { isBlank, isVariable, optional, showDefaults } from './common';
import { discover, type Failure, failureText, type Info, inspect } from './server';
import { t } from './words';

const field = (name: string): JQuery => $(`#node-config-input-${name}`);

function accepts(parse: (value: unknown) => unknown): (value: unknown) => boolean {
  return (value) => {
    try {
      parse(value);
      return true;
    } catch {
      return false;
    }
  };
}

function show(kind: 'busy' | 'good' | 'bad', ...lines: string[]): JQuery {
  const texts = lines.filter(Boolean).map((line, i) => $(i === 0 ? '<div>' : '<div class="ssc-soft">').text(line));
  return $('#ssc-result').attr('class', `ssc-result ssc-${kind}`).empty().append(texts).show();
}

function showFailure(failure: Failure): void {
  show('bad', failureText(failure), failure.message);
}

function summary({ serial, version }: Info): string {
  return `${t('device.serial')} ${serial ?? '?'} · ${t('device.firmware')} ${version ?? '?'}`;
}

function fill(values: Record<string, string | number | null | undefined>): void {
  for (const [name, value] of Object.entries(values))
    field(name)
      .val(value ?? '')
      .trigger('change');
}

/** The buttons stay off until the answer is in, and an answer for a dialog that has been closed is dropped. */
async function busy<T>(text: string, work: Promise<T>, use: (result: T) => void): Promise<void> {
  const buttons = $('#ssc-test, #ssc-discover').prop('disabled', true);
  show('busy', text);
  const result = await work;
  buttons.prop('disabled', false);
  if (buttons[0]?.isConnected) use(result);
}

function test(id: string): void {
  const settings = { id, host: field('host').val(), port: field('port').val(), serial: field('serial').val() };
  void busy(t('device.testing'), inspect(settings), ({ info, mac, error }) => {
    if (error || !info) return showFailure(error ?? { code: 'server', message: '' });
    show('good', `${info.model ?? '?'} · ${info.name ?? '?'}`, summary(info));
    fill({ product: productOf(info.product) ? info.product : '' });
    if (isBlank(field('name').val())) fill({ name: info.name });
    // A host from a variable is meant to be another unit elsewhere.
    if (!isVariable(settings.host) && !isVariable(settings.serial)) fill({ serial: info.serial, mac });
  });
}

function list(id: string): void {
  void busy(t('device.searching'), discover(), ({ devices = [], error }) => {
    if (error) return showFailure(error);
    if (devices.length === 0) return void show('bad', t('device.noneFound'), t('device.noneFoundHelp'));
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
    show('busy', t('device.pick')).append($('<div class="ssc-list ssc-short">').append(rows));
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
  },
  label() {
    return this.name || (this.host as string) || t('device.title');
  },
  oneditprepare() {
    const product = field('product').append(
      Object.entries(PRODUCTS).map(([code, { model }]) => $('<option>').val(code).text(model)),
    );
    product.on('change', () =>
      $('#ssc-mac').toggle(productOf(String(product.val()))?.family.roles.standby !== undefined),
    );
    fill({ product: this.product as string | undefined });
    showDefaults(this, { port: 45 });
    $('#ssc-test').on('click', () => test(this.id));
    $('#ssc-discover').on('click', () => list(this.id));
  },
});
