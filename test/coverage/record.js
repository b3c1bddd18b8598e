// Loaded into every program that a test starts. It saves what has run of the installed package.
// NODE_V8_COVERAGE would not do: it saves only at an orderly exit, and a signal ends some programs without one.
const { randomUUID } = require('node:crypto');
const { renameSync, writeFileSync } = require('node:fs');
const { Session } = require('node:inspector');
const { join } = require('node:path');

const session = new Session();
session.connect();
session.post('Profiler.enable');
session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });

function save() {
  session.post('Profiler.takePreciseCoverage', (error, coverage) => {
    if (error) throw error;
    const result = coverage.result
      .map((script) => ({ ...script, url: script.url.split('/homebridge-sennheiser-ssc/dist/')[1] }))
      .filter(({ url }) => url);
    if (result.length === 0) return;
    // Under another name at first, since the program may be killed halfway.
    const file = join(process.env.SSC_RECORDS, randomUUID());
    writeFileSync(file, JSON.stringify({ result }));
    renameSync(file, `${file}.json`);
  });
}

process.on('exit', save);
process.once('SIGTERM', () => {
  if (process.listenerCount('SIGTERM') > 0) return void setImmediate(save);
  save();
  process.kill(process.pid);
});
