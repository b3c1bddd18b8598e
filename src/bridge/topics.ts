// The topics of the bridge. The editor uses this file too.
import { invalid } from '../protocol/error';
import { isBlank, quote } from '../protocol/text';

export const DEFAULT_STATUS_TOPIC = 'speechline/bridge/main/status';
export const ERROR_TOPIC = 'speechline/error';

const OF_BUILDING = /^speechline\/bridge\/([^/]+)\/(status|heartbeat|states)$/;
const COMMAND = /^speechline\/([^/]+)\/([^/]+)\/set$/;
/** A broker drops the connection of a client that publishes under a topic with one of these. */
const NOT_IN_A_LEVEL = /[/+#\p{C}]/gu;
const MAX_NAME_LENGTH = 100;

/** What a building publishes about itself. */
export type Subject = 'status' | 'heartbeat' | 'states';

export function parseStatusTopic(field: unknown): string {
  if (isBlank(field)) {
    return DEFAULT_STATUS_TOPIC;
  }
  const topic = typeof field === 'string' ? field.trim() : '';
  const [, name = '', subject] = OF_BUILDING.exec(topic) ?? [];
  if (subject !== 'status' || name !== toLevel(name) || name.length > MAX_NAME_LENGTH) {
    throw invalid(
      `${quote(field)} is not a status topic.`,
      'Give one such as speechline/bridge/north/status, with the name of this building in it.',
    );
  }
  return topic;
}

/** `bridge` is a status topic. */
export function topicOf(bridge: string, subject: Subject | `entry/${string}`): string {
  return bridge.replace(/status$/, subject);
}

/** Gives nothing unless it is a building's own topic. */
export function readBuildingTopic(topic: string): { bridge: string; subject: Subject } | undefined {
  const [, name, subject] = OF_BUILDING.exec(topic) ?? [];
  return name === undefined ? undefined : { bridge: `speechline/bridge/${name}/status`, subject: subject as Subject };
}

/** Either part may be `all`. */
export function readCommandTopic(topic: string): { unit: string; position: string } | undefined {
  const [, unit, position] = COMMAND.exec(topic) ?? [];
  return unit === undefined || position === undefined ? undefined : { unit, position };
}

/** A text as one level of a topic. */
export function toLevel(text: string): string {
  return text.replace(NOT_IN_A_LEVEL, '_');
}

export function stateTopic(serial: string, position: number | string): string {
  return `speechline/${toLevel(serial)}/${position}`;
}
