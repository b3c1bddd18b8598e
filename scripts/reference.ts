// Writes docs/addresses.md from the catalogue. With --check, fails if that file is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { ALL_FAMILIES, ALL_PRODUCTS } from '../src/catalog/products';
import type { Family } from '../src/catalog/roles';
import type { Spec } from '../src/catalog/spec';

const FILE = 'docs/addresses.md';

const INTRODUCTION = `# Address reference

Each value and setting of a device has an address, which you use in get, set and subscribe. This list is what error
messages call the catalogue. It comes from Sennheiser's SSC guides and from drivers written for real devices, and has
[not been confirmed on hardware](hardware.md). An address that is not listed is still sent to the device.
\`npm run docs\` generates this page from \`src/catalog\`.

\`#\` stands for the channel's number: write \`/rx1/mute_state\`, or \`/rx*/mute_state\` for all channels. Under
\`/api\`, where [SSCv2](secure.md) has its own fields, channels count from 0: \`/api/channel/0/mute\` is \`/rx1/mute\`.
In the column Access, \`r\` means that you can read the address, and \`w\` that you can write it.

| Note | Meaning |
| --- | --- |
| **disruptive** | A write can take the device out of service. It needs your consent (\`allowDisruptive\`), and is never repeated. |
| needs link | Is \`null\` while the transmitter is off or out of range. |
| polled | The device cannot report changes, so a subscription reads it every few seconds. |
| meter | Changes many times a second. |
| setting | Is part of a backup. |
| from | This SSC v1 address also works over SSCv2. Its value comes from the named SSCv2 addresses, and is spelled as in SSC v1. |
| needs dante, needs booster | Only Dante models, or only the EM 4, have it. |
`;

const LISTS = { plain: 'list of ', bays: 'by bay: ', nested: 'lists of ', loose: 'one or a list of ' };

function values({ min, max, step, unit, maxLength, options }: Spec): string {
  if (options) {
    return options.map(([value, meaning]) => `\`${JSON.stringify(value)}\` ${meaning}`).join(', ');
  }
  const range = min !== undefined && (max === undefined ? `from ${min}` : `${min} to ${max}`);
  return [range, unit, step && step > 1 && `in steps of ${step}`, maxLength && `up to ${maxLength} characters`]
    .filter(Boolean)
    .join(' ');
}

function row([address, spec]: [string, Spec]): string {
  const notes = [
    spec.disruptive && '**disruptive**',
    spec.needsLink && 'needs link',
    spec.polled && spec.type !== 'meta' && spec.access !== 'w' && 'polled',
    spec.meter && 'meter',
    spec.setting && 'setting',
    spec.needs && `needs ${spec.needs}`,
    spec.alias && `from ${spec.alias.of.map((field) => `\`${field}\``).join(' and ')}`,
  ];
  const type = spec.type === 'meta' ? 'protocol' : `${spec.list ? LISTS[spec.list] : ''}${spec.type}`;
  return `| \`${address}\` | ${spec.label} | ${type} | ${spec.access} | ${values(spec)} | ${notes.filter(Boolean).join(', ')} |`;
}

function section(family: Family): string {
  const models = Object.entries(ALL_PRODUCTS)
    .filter(([, product]) => product.family === family)
    .map(([code, { model }]) => `${model} (\`${code}\`)`);
  const head = ['| Address | Label | Type | Access | Values | Notes |', '| --- | --- | --- | --- | --- | --- |'];
  return `## ${family.name}\n\n${models.join(', ')}.\n\n${[...head, ...Object.entries(family.table).map(row)].join('\n')}\n`;
}

const text = [INTRODUCTION, ...ALL_FAMILIES.map(section)].join('\n');
if (!process.argv.includes('--check')) {
  writeFileSync(FILE, text);
} else if (readFileSync(FILE, 'utf8') !== text) {
  console.error(`${FILE} is stale. Run "npm run docs" and commit it.`);
  process.exitCode = 1;
}
