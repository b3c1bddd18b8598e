import {
  DEFAULT_PORT,
  type Endpoint,
  formatEndpoint,
  isBlank,
  parseChannels,
  parseEndpoint,
  parsePort,
  productOf,
  PRODUCTS,
} from '../../src/browser';
import { configField, option, showDefaults } from './form';
import {
  appendSilentDevices,
  appendToResult,
  resultButton,
  showBusy,
  showFailure,
  showNoneFound,
  showResult,
} from './result';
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

/** A variable is meant to have another value elsewhere, so it stays. */
function setUnlessVariable(name: string, value: string | number | null | undefined): void {
  if (!isVariable(configField(name).val())) {
    setField(name, value);
  }
}

function settingsInDialog(nodeId: string): EditorNode {
  return {
    id: nodeId,
    host: configField('host').val(),
    port: configField('port').val(),
    serial: configField('serial').val(),
  };
}

function isStillInDialog(settings: EditorNode): boolean {
  return JSON.stringify(settings) === JSON.stringify(settingsInDialog(settings.id));
}

/** Offers a change of the settings that were tested, unless it would overwrite a variable. */
function offer(nodeId: string, label: string, changes: Record<string, string | number | null | undefined>): void {
  const variable = Object.keys(changes)
    .map((name) => configField(name).val())
    .find(isVariable);
  if (variable) {
    appendToResult($('<div>').text(`${t('device.changeVariable')} ${String(variable)}`));
    return;
  }
  const button = resultButton(label, () => {
    for (const [name, value] of Object.entries(changes)) {
      setField(name, value);
    }
    testConnection(nodeId);
  });
  appendToResult(button.addClass('ssc-accept'));
}

function offerOtherUnit(settings: EditorNode, { info, mac }: Inspection): void {
  const unit = [info.model ?? '?', info.name ?? '?', `${t('device.serial')} ${info.serial ?? '?'}`];
  showResult('bad', t('failure.mismatch'), unit.join(' · '));
  const keepsMac = isVariable(configField('mac').val());
  const identity = { serial: info.serial, product: productOf(info.product) ? info.product : '' };
  offer(settings.id, t('device.acceptUnit'), keepsMac ? identity : { ...identity, mac });
}

function offerAddress(settings: EditorNode, { host, port }: Endpoint): void {
  const keepsPort = Number(settings.port) === port;
  offer(settings.id, t('device.acceptAddress'), keepsPort ? { host } : { host, port });
}

/** Shows what the device with these settings has said of itself, and fills the dialog from it. */
function applyInspection(settings: EditorNode, { info, mac, at, movedTo, room }: Inspection): void {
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
    setUnlessVariable('mac', mac);
  }
  if (movedTo) {
    offerAddress(settings, movedTo);
  }
}

interface TestResult {
  wanted: Answer<Inspection>;
  /** The unit that answers in its place. */
  other?: Answer<Inspection>;
}

async function test(settings: EditorNode): Promise<TestResult> {
  const wanted = await inspect(settings);
  if (wanted.error?.code !== 'mismatch') {
    return { wanted };
  }
  return { wanted, other: await inspect({ ...settings, serial: '' }) };
}

function showTestResult(settings: EditorNode, { wanted, other }: TestResult): void {
  if (!isStillInDialog(settings)) {
    showResult('busy', t('device.changedMeanwhile'));
  } else if (wanted.info) {
    applyInspection(settings, { ...wanted, info: wanted.info });
  } else if (other?.info) {
    offerOtherUnit(settings, { ...other, info: other.info });
  } else {
    showFailure(wanted.error ?? { code: 'server', message: '' });
  }
}

function testConnection(nodeId: string): void {
  const settings = settingsInDialog(nodeId);
  void showBusy(t('device.testing'), test(settings), (result) => showTestResult(settings, result));
}

/** An offer holds only for the settings that were tested. */
function withdrawOffer(): void {
  $('#ssc-result .ssc-accept').prop('disabled', true);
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
  setUnlessVariable('serial', '');
  setUnlessVariable('mac', '');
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
    for (const name of ['host', 'port', 'serial']) {
      configField(name).on('input', withdrawOffer);
    }
    $('#ssc-test').on('click', () => testConnection(this.id));
    $('#ssc-discover').on('click', () => discoverDevices(this.id));
  },
});
