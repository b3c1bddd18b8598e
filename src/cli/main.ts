#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { messageOf } from '../protocol/text';
import { EXIT, reportFailure } from './errors';
import { remark } from './output';
import { assertNoPasswordIn } from './password';
import { createProgram } from './program';

const { version } = JSON.parse(readFileSync(require.resolve('../../../package.json'), 'utf8')) as { version: string };
const program = createProgram(version);

let outputHasFailed = false;
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has had enough, such as `head`, is no error.
  if (error.code === 'EPIPE' || outputHasFailed) {
    return;
  }
  outputHasFailed = true;
  remark(`ssc: The output cannot be written: ${messageOf(error)}.`);
});
process.on('exit', () => {
  if (outputHasFailed) {
    process.exitCode = EXIT.failed;
  }
});

async function run(): Promise<void> {
  assertNoPasswordIn(process.argv);
  await program.parseAsync();
}

run().catch((error: unknown) => reportFailure(error, { json: program.opts().json === true }));
