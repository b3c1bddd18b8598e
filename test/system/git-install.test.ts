// Needs the npm registry, and installs the last commit rather than the working tree.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { it } from 'vitest';
import { expectWorking, runTool } from '../support/installation';
import { folder } from '../support/real';

it('an install from a local git URL works in both hosts, as a command and as a typed library', async () => {
  const installed = folder();
  writeFileSync(join(installed, 'package.json'), '{"private":true}');
  await runTool(
    'npm',
    ['install', '--prefer-offline', '--loglevel=error', `git+${pathToFileURL(resolve('.'))}`],
    installed,
  );
  await expectWorking(installed);
});
