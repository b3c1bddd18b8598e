// The one entry through which the Node-RED nodes and the Homebridge platform reach the adapter. It is not public.
export { Board } from './board/board';
export type { Link } from './board/tile';
export { Bridge } from './bridge/bridge';
export { BridgeMemory } from './bridge/memory';
export { parseStatusTopic } from './bridge/topics';
export { type AddressSpec, type Catalog, channelOf, isFactoryName, isReadable } from './catalog/catalog';
export { LOCATION, SERIAL } from './catalog/common';
export { causesOfSilence } from './catalog/products';
export { toWire } from './catalog/spelling';
export { rememberCertificate } from './connection/credentials';
export { IDENTIFY_MS } from './device/blinker';
export { SscDevice } from './device/device';
export { parseReadable } from './device/guards';
export { readBackup } from './device/settings/backup-file';
export { parseVia } from './discovery/mdns-sockets';
export { cleanAddress, isPattern } from './protocol/address';
export { meansNoSuchAddress } from './protocol/codes';
export {
  bareHost,
  type Endpoint,
  endpointOf,
  formatEndpoint,
  isSecureHost,
  parseSerial,
  toSecure,
} from './protocol/endpoint';
export { parsePassword, type Password } from './protocol/password';
export {
  ACCESS_WORDS,
  type AccessProblem,
  invalid,
  isPasswordRefusal,
  type PasswordRefusal,
  revise,
  sscError,
  textOf,
  toSscError,
  withContext,
} from './protocol/error';
export { groupBy } from './protocol/group';
export { formatCount, MAX_ENTRIES, MAX_SCOPE_VALUES, MAX_STORED_BYTES } from './protocol/limits';
export { assertFewEnoughRanges, ipToNumber, parseRange, parseRanges, splitList } from './protocol/range';
export {
  byName,
  fold,
  isBlank,
  listSome,
  messageOf,
  nearest,
  printable,
  quote,
  shorten,
  systemCodeOf,
} from './protocol/text';
export { isTree, sameValue } from './protocol/value';
export * from './ssc';
export * from './venue';
export {
  CHECK_LIMITS,
  describeState,
  isDockedWithFault,
  parseEvent,
  positionOf,
  stateKindOf,
  THRESHOLD_RANGES,
  THRESHOLDS,
  WHOLE_DEVICE,
} from './venue/state';
