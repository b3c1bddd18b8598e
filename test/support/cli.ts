import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { Program } from '../../launch/process';

const bin = () => join(inject('paths').installed, 'node_modules/.bin/ssc');

export const hostOf = ({ host, port }) => `${host}:${port}`;

/** Runs the installed command to its end. */
export const ssc = (...words) =>
  new Promise((resolve) =>
    execFile(bin(), words, (error, out, err) => resolve({ status: error?.code ?? 0, out, err })),
  );

/** Starts the installed command, and stops it when the test ends. */
export function running(...words) {
  const program = new Program([bin(), ...words]);
  onTestFinished(() => program.stop());
  return program;
}
