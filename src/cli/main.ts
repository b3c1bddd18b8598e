#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { SscError } from '../protocol/error';
import { messageOf } from '../protocol/text';
import { remark } from './output';
import { createProgram } from './program';

const { version } = JSON.parse(readFileSync(require.resolve('../../../package.json'), 'utf8')) as { version: string };
const program = createProgram(version);

// A reader that has had enough, such as `head`, is no error.
process.stdout.on('error', () => {});

program.parseAsync().catch((error: unknown) => {
  process.exitCode = 1;
  const { code, failures } = error instanceof SscError ? error : { code: 'invalid', failures: undefined };
  const messages = (failures ? Object.values(failures) : [error]).map((each) =>
    messageOf(each).replace('(allowDisruptive)', 'with --allow-disruptive').replace('as the mac setting', 'with --mac'),
  );
  if (program.opts().json) remark(JSON.stringify({ error: { code, message: messages.join(' ') } }));
  else for (const message of messages) remark(`ssc: ${message}`);
});
