import { cpus } from 'node:os';
import { faults, mute, scale, scan, soak } from './adapter';
import { Bench } from './bench';
import { board } from './board';
import { campus } from './campus';
import { homekit } from './homekit';
import type { Row } from './measure';
import { latency } from './node-red';
import { secure } from './secure';
import { check, control, idle, rooms, slow, traffic, watch } from './venue';

const PARTS: Record<string, (bench: Bench) => Promise<Row[]>> = {
  control,
  check,
  watch,
  idle,
  slow,
  latency,
  mute,
  homekit,
  scale,
  rooms,
  scan,
  traffic,
  secure,
  campus,
  board,
  soak,
  faults,
};

async function main(names: string[]): Promise<void> {
  const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) {
    throw new Error(`There is no part "${unknown}". Choose from ${Object.keys(PARTS).join(', ')}.`);
  }
  console.log(`Node.js ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}\n`);
  console.log('| Work | Result | Baseline | Target |\n| --- | --- | --- | --- |');
  for (const name of names.length > 0
    ? names
    : Object.keys(PARTS).filter((part) => part !== 'soak' && part !== 'faults')) {
    const bench = new Bench();
    try {
      for (const { work, ours, baseline = '', target, met } of (await PARTS[name]?.(bench)) ?? []) {
        console.log(`| ${work} | ${ours} | ${baseline} | ${target ? `${target}: ${met ? 'met' : 'MISSED'}` : ''} |`);
        if (met === false) {
          process.exitCode = 1;
        }
      }
    } finally {
      await bench.clear();
    }
  }
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
