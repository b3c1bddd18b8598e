// The build bundles the library into this file, since Homebridge plugins should have few dependencies to install.
export { createParser } from 'eventsource-parser';
