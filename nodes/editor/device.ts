import {
  DEFAULT_PORT,
  formatEndpoint,
  isBlank,
  parseChannels,
  parseEndpoint,
  parsePort,
  productOf,
  PRODUCTS,
} from '../../src/browser';
import { configField, option, showDefaults } from './form';
import { appendSilentDevices, appendToResult, showBusy, showFailure, showNoneFound, showResult } from './result';
import { type Answer, type DeviceInfo, discover, type FoundDevice, inspect, type Inspection } from './server';
import { accepts, isVariable, optional } from './validators';
import { t } from './words';

function setField(name: string, value: string | number | null | undefined): void {
  configField(name)
    .val(value ?? '')
    .trigger('change');
}

function showDeviceInfo(info: DeviceInfo, answersAt: string | undefined): void {
  const details = [
    `${t('device.serial')} ${info.serial ?? '?'}`,
    `${t('device.firmware')} ${info.version ?? '?'}`,
    `${t('device.answersAt')} ${answersAt ?? '?'}`,
  ];
  showResult('good', `${info.model ?? '?'} · ${info.name ?? '?'}`, details.join(' · '));
}

/** Shows what the device with these settings has said of itself, and fills the dialog from it. */
function applyInspection(settings: EditorNode, { info, mac, at, room, error }: Answer<Inspection>): void {
  if (error || !info) {
    showFailure(error ?? { code: 'server', message: '' });
    return;
  }
  showDeviceInfo(info, at);
  if (room) {
    configField('room').attr('placeholder', room);
  }
  setField('product', productOf(info.product) ? info.product : '');
  if (isBlank(configField('name').val())) {
    setField('name', info.name);
  }
  // A host from a variable is meant to be another unit elsewhere.
  if (!isVariable(settings.host) && !isVariable(settings.serial)) {
    setField('serial', info.serial);
    setField('mac', mac);
  }
}

function testConnection(nodeId: string): void {
  const settings = {
    id: nodeId,
    host: configField('host').val(),
    port: configField('port').val(),
    serial: configField('serial').val(),
  };
  void showBusy(t('device.testing'), inspect(settings), (answer) => applyInspection(settings, answer));
}

/** A line of the list of found devices. A click takes the device into the dialog. */
function foundDeviceRow(nodeId: string, device: FoundDevice): JQuery {
  const model = $('<span class="ssc-soft">').text(` ${device.model ?? ''}`);
  const title = $('<span class="ssc-title">')
    .text(device.name ?? '?')
    .append(model);
  const endpoint = $('<span class="ssc-path">').text(formatEndpoint(device));
  return $('<button type="button" class="ssc-row">')
    .append(title, endpoint)
    .on('click', () => {
      setField('host', device.host);
      setField('port', device.port);
      setField('serial', device.serial);
      testConnection(nodeId);
    });
}

function discoverDevices(nodeId: string): void {
  void showBusy(t('device.searching'), discover(), ({ devices = [], silent = [], error }) => {
    if (error) {
      showFailure(error);
      return;
    }
    if (devices.length === 0) {
      showNoneFound();
    } else {
      const rows = devices.map((device) => foundDeviceRow(nodeId, device));
      showResult('busy', t('device.pick'));
      appendToResult($('<div class="ssc-list ssc-short">').append(rows));
    }
    appendSilentDevices(silent);
  });
}

/** The MAC address serves to wake a device from standby, so a model without standby has no use for it. */
function showMacIfNeeded(): void {
  const model = productOf(String(configField('product').val()));
  const hasStandby = model?.family.controls.standby !== undefined;
  $('#ssc-mac').toggle(hasStandby);
}

/** They belong to the unit at the old host. Kept in a copy of a room, they would lead back to that one. */
function clearSerialAndMac(): void {
  for (const name of ['serial', 'mac']) {
    if (!isVariable(configField(name).val())) {
      setField(name, '');
    }
  }
}

RED.nodes.registerType('ssc-device', {
  category: 'config',
  defaults: {
    name: { value: '' },
    host: { value: '', required: true, validate: optional('host', accepts(parseEndpoint)) },
    port: { value: DEFAULT_PORT, validate: optional('port', accepts(parsePort)) },
    serial: { value: '' },
    product: { value: '' },
    mac: { value: '' },
    room: { value: '' },
    channels: { value: '', validate: optional('channels', (text) => parseChannels(String(text)) !== undefined) },
    trace: { value: false },
  },
  label() {
    return this.name || (this.host as string) || t('device.title');
  },
  oneditprepare() {
    const models = Object.entries(PRODUCTS).map(([code, { model }]) => option(code, model));
    configField('product').append(models).on('change', showMacIfNeeded);
    setField('product', this.product as string | undefined);
    showDefaults(this, { port: DEFAULT_PORT });
    configField('host').on('input', clearSerialAndMac);
    configField('port').on('input', clearSerialAndMac);
    $('#ssc-test').on('click', () => testConnection(this.id));
    $('#ssc-discover').on('click', () => discoverDevices(this.id));
  },
});
