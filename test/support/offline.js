// Loaded into the Homebridge UI, which has no switch for its update checks: it can reach nothing but loopback.
const dns = require('node:dns');

const { lookup } = dns;
dns.lookup = (host, ...rest) => {
  if (/^(localhost|127\.[\d.]+|::1?|0\.0\.0\.0)$/.test(host)) return lookup(host, ...rest);
  process.nextTick(rest.at(-1), Object.assign(new Error(`${host} is out of reach in tests`), { code: 'ENOTFOUND' }));
};
