import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { writeAtomically } from '../../src/venue/write-atomically';
import { folder } from '../support/real';

vi.mock('node:os', async (original) => ({ ...(await original()), platform: () => 'win32' }));
vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});

function fileInUseFor(tries) {
  const path = join(folder(), 'venue.json');
  writeFileSync(path, 'old');
  for (let i = 0; i < tries; i++) {
    vi.mocked(renameSync).mockImplementationOnce(() => {
      throw Object.assign(new Error('in use'), { code: 'EPERM' });
    });
  }
  return path;
}

it('on Windows, replaces a file that another program has open for a moment', () => {
  const path = fileInUseFor(2);
  writeAtomically(path, 'new');
  expect(readFileSync(path, 'utf8')).toBe('new');
});

it('leaves the old file and no draft if it stays in use', () => {
  const path = fileInUseFor(4);
  expect(() => writeAtomically(path, 'new')).toThrow('in use');
  expect([readFileSync(path, 'utf8'), readdirSync(dirname(path))]).toEqual(['old', ['venue.json']]);
});
