import dgram from 'node:dgram';
import { once, setMaxListeners } from 'node:events';
import { PRODUCT } from '../catalog/common';
import { isOpen } from '../connection/pool';
import { explainSocketError } from '../connection/socket-error';
import { toTree } from '../protocol/address';
import { withContext } from '../protocol/error';
import { numberToIp, type Range } from '../protocol/range';
import { pause } from './finder';
import { type FoundListener, probe } from './probe';

const QUESTION = JSON.stringify(toTree([[PRODUCT, null]]));
/** 400 datagrams a second, counting those that greet a device which has answered. */
const PACE = { datagrams: 8, ms: 20, greeting: 3 };
/** Each address is asked twice, since one lost datagram should not hide a device. */
const PASSES = 2;
const LAST_ANSWERS_MS = 800;

export type Progress = (done: number, total: number) => void;

// One scan at a time, so that the pace holds for the whole process.
let last: Promise<unknown> = Promise.resolve();

/** Asks each address of the ranges what it is, and no other. It only reads. */
export function scan(
  ranges: readonly Range[],
  signal: AbortSignal,
  met: FoundListener,
  progress?: Progress,
): Promise<void> {
  const turn = last.then(() =>
    ranges.length === 0 || signal.aborted ? undefined : sweep(ranges, signal, met, progress),
  );
  last = turn.catch(() => {});
  return turn;
}

async function sweep(
  ranges: readonly Range[],
  signal: AbortSignal,
  met: FoundListener,
  progress?: Progress,
): Promise<void> {
  const silent = new Map<string, Set<number>>();
  let total = 0;
  for (const { first, last: end, port } of ranges) {
    for (let ip = first; ip <= end; ip++, total += PASSES) {
      silent.set(numberToIp(ip), (silent.get(numberToIp(ip)) ?? new Set<number>()).add(port));
    }
  }
  setMaxListeners(0, signal);
  const meetings: Promise<unknown>[] = [];
  let budget = PACE.datagrams;
  const greet = (host: string, port: number): void => {
    if (!silent.get(host)?.delete(port)) {
      return;
    }
    budget -= PACE.greeting;
    meetings.push(
      probe({ host, port }, signal, met).then((answered) => answered || probe({ host, port }, signal, met)),
    );
  };
  const socket = dgram.createSocket('udp4');
  // A reply may come from another port.
  socket.on('message', (_, { address, port }) => {
    const ports = [...(silent.get(address) ?? [])];
    greet(address, ports.length === 1 && ranges.every((range) => range.port !== port) ? (ports[0] ?? port) : port);
  });
  try {
    const listening = once(socket, 'listening');
    socket.bind({ port: 0, exclusive: true });
    await listening.catch((error: unknown) => {
      throw withContext('The network cannot be scanned.', explainSocketError(error));
    });
    socket.on('error', () => {});
    for (let pass = 0; pass < PASSES; pass++) {
      let done = 0;
      for (const [host, ports] of silent) {
        for (const port of [...ports]) {
          if (isOpen({ host, port })) {
            greet(host, port);
          } else {
            socket.send(QUESTION, port, host, () => {});
          }
          for (budget--; budget <= 0 && !signal.aborted; budget += PACE.datagrams) {
            progress?.(Math.floor(((pass + done / silent.size) * total) / PASSES), total);
            await pause(PACE.ms, signal);
          }
          if (signal.aborted) {
            return;
          }
        }
        done++;
      }
      await pause(pass === PASSES - 1 ? LAST_ANSWERS_MS : LAST_ANSWERS_MS / 4, signal);
    }
    await Promise.all(meetings);
    progress?.(total, total);
  } finally {
    socket.close();
  }
}
