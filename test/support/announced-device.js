// A simulated receiver on a host of its own, which answers real multicast queries and real Wake-on-LAN broadcasts.
const { execFileSync, spawn } = require('node:child_process');
const { createSocket } = require('node:dgram');
const { writeFileSync } = require('node:fs');
const makeMdns = require('multicast-dns');
const { simulate } = require('homebridge-sennheiser-ssc/simulator');

const [responder, serial, ip, link] = process.argv.slice(2);

/** Answers only what was asked, so that the client has to ask three times. */
function own() {
  const mdns = makeMdns(
    link ? { type: 'udp6', ip: 'ff02::fb', interface: `::%${link}`, bind: '::' } : { interface: ip, bind: '0.0.0.0' },
  );
  const [instance, target] = [`Rx${serial}._ssc._udp.local`, `rx${serial}.local`];
  const records = [
    { type: 'PTR', name: '_ssc._udp.local', data: instance },
    { type: 'SRV', name: instance, data: { target, port: 45 } },
    { type: link ? 'AAAA' : 'A', name: target, data: ip },
  ];
  mdns.on('query', ({ questions }) =>
    mdns.respond(
      records
        .filter(({ name, type }) => questions.some((question) => question.name === name && question.type === type))
        .map((record) => ({ ...record, ttl: 120 })),
    ),
  );
}

/** The real daemon, with its folders replaced in this host's own mount namespace. */
function avahi() {
  for (const folder of ['/run', '/etc/avahi/services']) execFileSync('mount', ['-t', 'tmpfs', 'tmpfs', folder]);
  writeFileSync(
    '/run/avahi.conf',
    `[server]\nhost-name=rx${serial}\nenable-dbus=no\nuse-ipv6=no\n[publish]\npublish-aaaa-on-ipv4=no\n`,
  );
  writeFileSync(
    '/etc/avahi/services/ssc.service',
    `<service-group><name>Rx ${serial}. Hörsaal</name><service><type>_ssc._udp</type><port>45</port></service></service-group>`,
  );
  const daemon = spawn(
    '/usr/sbin/avahi-daemon',
    ['-f', '/run/avahi.conf', '--no-drop-root', '--no-chroot', '--no-rlimits'],
    { stdio: 'ignore' },
  );
  process.on('SIGUSR2', () => daemon.kill());
  process.on('SIGTERM', () => process.exit(void daemon.kill()));
}

simulate({ model: 'SLDW2CH', serial, name: `Rx${serial}`, host: link ? `${ip}%${link}` : ip, port: 45 }).then(
  (device) => {
    ({ own, avahi })[responder]?.();
    const mac = device.get('/device/network/ether/macs')[0].replaceAll(':', '');
    const wake = createSocket('udp4').on(
      'message',
      (packet) => packet.toString('hex') === 'ff'.repeat(6) + mac.repeat(16) && device.switchOn(),
    );
    // Bound to the broadcast address, it hears no packet that was sent to this host alone.
    wake.bind(9, link ? undefined : ip.replace(/\d+$/, '255'), () => console.log('ready'));
  },
);
