import { LATER_DEVICE, LOCATION, NAME, PRODUCT, SERIAL, VERSION } from '../common';
import { named } from '../receiver';
import type { Table } from '../spec';

export const DEVICE_WARNINGS = '/api/device/state/warnings';

const TEXT = { type: 'string', access: 'r' } as const;
const STATES = named(
  ['normal', 'blinking', 'installing firmware', 'starting or busy'],
  ['Normal', 'Identifying', 'FirmwareUpdate', 'Busy'],
);

/** The fields of all SSCv2 devices. */
// prettier-ignore
export const SECURE_DEVICE = {
  '/api/device/identity/product':             LATER_DEVICE[PRODUCT],
  '/api/device/identity/serial':              LATER_DEVICE[SERIAL],
  '/api/device/identity/vendor':              LATER_DEVICE['/device/identity/vendor'],
  '/api/device/identity/hardwareRevision':    { label: 'Hardware revision', ...TEXT },
  '/api/device/identification/visual':        LATER_DEVICE['/device/identification/visual'],
  '/api/device/site/deviceName':              { label: 'Device name', ...TEXT, private: true },
  '/api/device/site/location':                { label: 'Location', ...TEXT, private: true },
  '/api/device/site/position':                { label: 'Position in the room', ...TEXT, private: true },
  '/api/device/state/state':                  { label: 'Device state', ...TEXT, options: STATES },
  [DEVICE_WARNINGS]:                          { label: 'Device warnings', ...TEXT, list: 'plain' },
  '/api/firmware/update/state/deviceVersion': LATER_DEVICE[VERSION],
  '/api/firmware/update/state/danteVersion':  { label: 'Dante version', ...TEXT, needs: 'dante' },
  '/api/firmware/update/state/state':         { label: 'Update state', ...TEXT },
  '/api/firmware/update/state/progress':      { label: 'Update progress', type: 'number', access: 'r', unit: '%', min: 0, max: 100 },
  '/api/firmware/update/state/lastStatus':    { label: 'Outcome of the last update', ...TEXT },
  '/api/ssc/version/protocol':                LATER_DEVICE['/osc/version'],
  '/api/ssc/version/schema':                  LATER_DEVICE['/interface/version'],
} as const satisfies Table;

// prettier-ignore
export const SECURE_DEVICE_ALIASES = {
  [PRODUCT]:                       '/api/device/identity/product',
  [SERIAL]:                        '/api/device/identity/serial',
  [VERSION]:                       '/api/firmware/update/state/deviceVersion',
  [NAME]:                          '/api/device/site/deviceName',
  [LOCATION]:                      '/api/device/site/location',
  '/device/identity/vendor':       '/api/device/identity/vendor',
  '/device/identification/visual': '/api/device/identification/visual',
  '/osc/version':                  '/api/ssc/version/protocol',
  '/interface/version':            '/api/ssc/version/schema',
} as const;
