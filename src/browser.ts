// What the Node-RED editor may use of the adapter: data and pure functions, which run in a browser. It is not public.
export { DEFAULT_STATUS_TOPIC, parseStatusTopic } from './bridge/topics';
export { Catalog, type AddressSpec, isDisruptive, isReadable, isWritable } from './catalog/catalog';
export {
  ALL_PRODUCTS,
  hasNoMicrophoneByCode,
  MOST_BAYS,
  type Product,
  productAt,
  productOf,
  SECURE_PRODUCTS,
} from './catalog/products';
export { labelKey, searchLabels, wordsOf } from './catalog/search';
export { CHANNEL } from './catalog/spec';
export { toWire } from './catalog/spelling';
export { cleanAddress, isPattern } from './protocol/address';
export { BYTE_ORDER_MARK } from './protocol/csv';
export {
  DEFAULT_PORT,
  type Endpoint,
  formatEndpoint,
  isSecureHost,
  parseEndpoint,
  parsePort,
  SECURE_PORT,
  usualPortOf,
} from './protocol/endpoint';
export { ACCESS_WORDS, type AccessProblem } from './protocol/error';
export { groupBy } from './protocol/group';
export { formatBytes, MAX_ENTRIES, MAX_INVENTORY_BYTES, MAX_RANGES, MAX_SCANNED_ADDRESSES } from './protocol/limits';
export { parseFingerprint } from './protocol/password';
export { parseRange, parseRanges, splitList } from './protocol/range';
export { byName, fold, isBlank, mayHoldPassword, messageOf } from './protocol/text';
export { asText, isTree, type Value } from './protocol/value';
export { parseEntry } from './venue/roster/entry';
export { formatInventory, parseInventory } from './venue/roster/inventory';
export { parseChannels } from './venue/roster/shares';
export { ParsedScope } from './venue/scope/parsed-scope';
export {
  ACTIONS,
  CHECK_LIMITS,
  EVENTS,
  isDisruptiveAction,
  THRESHOLD_RANGES,
  THRESHOLDS,
  USUAL_EVENTS,
} from './venue/state';
