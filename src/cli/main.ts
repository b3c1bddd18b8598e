#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { SscError } from '../protocol/error';
import { messageOf } from '../protocol/text';
import { remark, reword } from './output';
import { createProgram } from './program';

const { version } = JSON.parse(readFileSync(require.resolve('../../../package.json'), 'utf8')) as { version: string };
const program = createProgram(version);

let outputError = false;
// A reader that has had enough, such as `head`, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE' && !outputError) {
    remark(`ssc: The output cannot be written: ${messageOf(error)}.`);
  }
  outputError ||= error.code !== 'EPIPE';
});
process.on('exit', () => {
  if (outputError) {
    process.exitCode = 1;
  }
});

program.parseAsync().catch((error: unknown) => {
  process.exitCode = 1;
  const { code, failures } = error instanceof SscError ? error : { code: 'invalid', failures: undefined };
  const messages = (failures ? Object.values(failures) : [error]).map((each) => reword(messageOf(each)));
  if (program.opts().json) {
    remark(JSON.stringify({ error: { code, message: messages.join(' ') } }));
  } else {
    for (const message of messages) {
      remark(`ssc: ${message}`);
    }
  }
});
