/** What the page's server says of one device. */
export interface Listed {
  host: string;
  port: number;
  address: string;
  name: string;
  serial: string | null;
  model: string | null;
  /** It is in the config. */
  listed: boolean;
  problem?: string;
  /** `present`: the microphone is on, or the bay is in use. */
  positions: { number: number; bay: boolean; name: string | null; present: boolean | null; battery: number | null }[];
}

export interface Listing {
  devices: Listed[];
  problem?: string;
}
