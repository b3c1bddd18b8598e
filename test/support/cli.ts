import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { Program } from '../../launch/process';

/** What `ssc` leads to. The command itself is a batch file on Windows. */
export const mainFile = () =>
  join(inject('paths').installed, 'node_modules/homebridge-sennheiser-ssc/dist/src/cli/main.js');

export const hostOf = ({ host, port }) => `${host}:${port}`;

/** Runs the installed command to its end. */
export const ssc = (...words) =>
  new Promise((resolve) =>
    execFile(process.execPath, [mainFile(), ...words], (error, out, err) =>
      resolve({ status: error?.code ?? 0, out, err }),
    ),
  );

/** Starts the installed command, and stops it when the test ends. */
export function running(...words) {
  const program = new Program([mainFile(), ...words]);
  onTestFinished(() => program.stop());
  return program;
}
