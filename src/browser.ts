// What the Node-RED editor may use of the adapter: data and pure functions, which run in a browser. It is not public.
export { Catalog, type Entry, isReadable, isWritable, isDisruptive, productOf, PRODUCTS } from './catalog/models';
export { CHANNEL } from './catalog/spec';
export { toWire } from './catalog/spelling';
export { cleanAddress, isPattern } from './protocol/address';
export { formatEndpoint, parseEndpoint, parsePort } from './protocol/endpoint';
export { isTree, type Value } from './protocol/value';
export { ACTIONS, EVENTS, isDisruptiveAction, THRESHOLD_RANGES, THRESHOLDS, USUAL_EVENTS } from './venue/state';
