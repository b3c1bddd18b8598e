// For files that mock node:dgram with memory-dgram.
import { openVenue } from '../../src/ssc';
import { pass, track } from './clock';

export const at = ({ host, port }, more?) => ({ host, port, ...more });

export function venueWith(options) {
  const lines = [];
  const venue = track(
    openVenue({ discoverVia: '127.0.0.1:9', log: (level, line) => lines.push(`${level} ${line}`), ...options }),
  );
  const watch = (watchOptions = {}, scope = {}) => {
    const heard = [];
    const stop = venue.watch(scope, watchOptions, (event) => heard.push(event));
    /** Makes a change, and gives the events that it brings. */
    const after = async (change = () => {}, ms = 1000) => {
      change();
      await pass(ms);
      return (after.last = heard.splice(0)).map(({ event, state }) => (event === 'state' ? state : event));
    };
    return Object.assign(after, { stop, last: [] });
  };
  return { venue, lines, watch, run: (action, scope?, more?) => venue.control(action, scope, more) };
}

/** Each is a simulator, or an entry that `at` has made. */
export const venueOf = (...sims) => venueWith({ devices: sims.map((sim) => (sim.model ? at(sim) : sim)) });

/** "0110" for a receiver whose second and third channel are muted at the receiver. */
export function mutesOf(sim) {
  const mutes = [1, 2, 3, 4].map((n) => sim.get(`/rx${n}/mute_state`) ?? sim.get(`/rx${n}/mute`));
  return mutes
    .filter((muted) => muted !== undefined)
    .map(Number)
    .join('');
}
