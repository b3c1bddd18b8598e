import {
  type AccessProblem,
  ALL_PRODUCTS,
  DEFAULT_PORT,
  type Endpoint,
  formatEndpoint,
  isBlank,
  isSecureHost,
  mayHoldPassword,
  parseChannels,
  parseEndpoint,
  parseFingerprint,
  parsePort,
  productOf,
  SECURE_PORT,
  usualPortOf,
} from '../../src/browser';
import { PASSWORD_CREDENTIAL, refuseMisplacedPassword, showAccessProblem, typedPassword } from './access';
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
import { guardSaving } from './save-guard';
import {
  type Answer,
  type DeviceInfo,
  discover,
  type FoundDevice,
  inspect,
  type Inspection,
  type InspectOptions,
} from './server';
import { accepts, isVariable, optional } from './validators';
import { t } from './words';

/** The first code of each model. Firmware 4 gives an EW-DX another. */
const CODES_BY_MODEL = new Map(
  Object.entries(ALL_PRODUCTS)
    .filter(([code, product]) => productOf(code) === product)
    .map(([code, { model }]) => [model, code]),
);

function modelOption(product: unknown): string {
  return CODES_BY_MODEL.get(productOf(String(product))?.model ?? '') ?? '';
}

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
    fingerprint: configField('fingerprint').val(),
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
    testConnection(nodeId, { password: typedPassword(), test: 'serial' in changes });
  });
  appendToResult(button.addClass('ssc-accept'));
}

function offerOtherUnit(settings: EditorNode, info: DeviceInfo, mac: string | undefined): void {
  const unit = [info.model ?? '?', info.name ?? '?', `${t('device.serial')} ${info.serial ?? '?'}`];
  showResult('bad', t('failure.mismatch'), unit.join(' · '));
  const keepsMac = isVariable(configField('mac').val());
  const identity = { serial: info.serial, product: modelOption(info.product), fingerprint: '' };
  offer(settings.id, t('device.acceptUnit'), keepsMac ? identity : { ...identity, mac });
}

function offerAddress(settings: EditorNode, { host, port }: Endpoint): void {
  const keepsPort = Number(settings.port) === port;
  offer(settings.id, t('device.acceptAddress'), keepsPort ? { host } : { host, port });
}

function offerAccess(settings: EditorNode, access: AccessProblem, unit: DeviceInfo | undefined): void {
  showAccessProblem(access, unit?.model ?? undefined);
  if (access.kind === 'certificate') {
    offer(settings.id, t('access.accept'), { fingerprint: access.found });
  } else if ('host' in access) {
    offerAddress(settings, parseEndpoint(access.host));
  } else if (unit) {
    setField('product', modelOption(unit.product));
  }
}

/** Shows what the device with these settings has said of itself, and fills the dialog from it. */
function applyInspection(settings: EditorNode, { info, mac, at, movedTo, room }: Inspection): void {
  showDeviceInfo(info, at);
  if (room) {
    configField('room').attr('placeholder', room);
  }
  setField('product', modelOption(info.product));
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

async function test(settings: EditorNode, options: InspectOptions): Promise<TestResult> {
  const wanted = await inspect(settings, options);
  if (wanted.error?.code !== 'mismatch') {
    return { wanted };
  }
  return { wanted, other: await inspect({ ...settings, serial: '' }, { password: '' }) };
}

function showTestResult(settings: EditorNode, { wanted, other }: TestResult): void {
  const otherUnit = other?.info ?? other?.lockedUnit;
  if (!isStillInDialog(settings)) {
    showResult('busy', t('device.changedMeanwhile'));
  } else if (wanted.info) {
    applyInspection(settings, { ...wanted, info: wanted.info });
  } else if (otherUnit) {
    offerOtherUnit(settings, otherUnit, other?.mac);
  } else if (wanted.error?.access) {
    offerAccess(settings, wanted.error.access, wanted.lockedUnit);
  } else {
    showFailure(wanted.error ?? { code: 'server', message: '' });
  }
}

function testConnection(nodeId: string, options: InspectOptions): void {
  const settings = settingsInDialog(nodeId);
  void showBusy(t('device.testing'), test(settings, options), (result) => showTestResult(settings, result));
}

/** An offer holds only for the settings that were tested. */
function withdrawOffer(): void {
  $('#ssc-result .ssc-accept').prop('disabled', true);
}

/** A line of the list of found devices. A click takes the device into the dialog. */
function foundDeviceRow(nodeId: string, device: FoundDevice): JQuery {
  const model = $('<span class="ssc-soft">').text(` ${device.model ?? ''}`);
  const title = $('<span class="ssc-title">')
    .text(device.name ?? (device.needsPassword ? t('status.nopassword') : '?'))
    .append(model);
  const endpoint = $('<span class="ssc-path">').text(formatEndpoint(device));
  return $('<button type="button" class="ssc-row">')
    .append(title, endpoint)
    .on('click', () => {
      setField('host', device.host);
      setField('port', device.port);
      setField('serial', device.serial);
      setField('fingerprint', '');
      // Anything can announce itself, so a password waits for Test.
      testConnection(nodeId, { password: '' });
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
function clearUnit(): void {
  for (const name of ['serial', 'mac', 'fingerprint']) {
    setUnlessVariable(name, '');
  }
}

function mayTakePassword(host: unknown): boolean {
  return isSecureHost(host) || isVariable(host);
}

function followProtocol(): void {
  const host = configField('host').val();
  $('.ssc-secure').toggle(mayTakePassword(host));
  $('#ssc-serial-help').text(t(isSecureHost(host) ? 'device.secureSerialHelp' : 'device.serialHelp'));
}

/** A port that is only the usual one changes with the protocol. */
function followPort(): void {
  const host = configField('host').val();
  if (!isVariable(host) && [DEFAULT_PORT, SECURE_PORT].includes(Number(configField('port').val()))) {
    setField('port', usualPortOf(host));
  }
}

/** The field that cannot be read, and may have been given the password. */
function fieldWithPassword(): { name: string; label: string } | undefined {
  const host = configField('host').val();
  if (mayHoldPassword(host)) {
    return { name: 'host', label: t('device.host') };
  }
  const cannotBeRead = (name: string, parse: (value: unknown) => unknown): boolean => {
    const value = configField(name).val();
    return mayTakePassword(host) && !isVariable(value) && !accepts(parse)(value);
  };
  if (cannotBeRead('port', parsePort)) {
    return { name: 'port', label: t('device.port') };
  }
  if (cannotBeRead('fingerprint', parseFingerprint)) {
    return { name: 'fingerprint', label: t('access.fingerprint') };
  }
  return undefined;
}

function maySave(): boolean {
  const field = fieldWithPassword();
  if (field) {
    refuseMisplacedPassword(field.label);
    configField(field.name).trigger('focus');
  }
  return !field;
}

let openDialog: AbortController | undefined;

function onClose(): void {
  openDialog?.abort();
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
    fingerprint: { value: '', validate: optional('fingerprint', accepts(parseFingerprint)) },
    trace: { value: false },
  },
  credentials: PASSWORD_CREDENTIAL,
  label() {
    return this.name || (this.host as string) || t('device.title');
  },
  oneditprepare() {
    const models = [...CODES_BY_MODEL].map(([model, code]) => option(code, model));
    configField('product').append(models).on('change', showMacIfNeeded);
    setField('product', modelOption(this.product));
    showDefaults(this, { port: usualPortOf(this.host) });
    configField('host').on('input', clearUnit).on('input', followPort).on('input change', followProtocol);
    configField('port').on('input', clearUnit);
    followProtocol();
    for (const name of ['host', 'port', 'serial', 'fingerprint']) {
      configField(name).on('input', withdrawOffer);
    }
    $('#ssc-test').on('click', () => testConnection(this.id, { password: typedPassword(), test: true }));
    $('#ssc-discover').on('click', () => discoverDevices(this.id));
    openDialog = new AbortController();
    guardSaving(maySave, openDialog.signal);
  },
  oneditsave: onClose,
  oneditcancel: onClose,
  oneditdelete: onClose,
});
