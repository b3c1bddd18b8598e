import type { IncomingMessage, ServerResponse } from 'node:http';
import { finished } from 'node:stream';
import { MAX_UNSENT_BYTES } from '../protocol/limits';
import { COMMON_HEADERS } from './http';
import type { Update } from './tile';

/** A browser opens six connections to a host, for all its tabs together. The rest are for commands and the editor. */
const STREAMS_OF_ONE_BROWSER = 2;

/** How many streams each browser has open, to all boards of the process. */
const openStreams = new Map<string, number>();

/** Two browsers that are taken for one merely poll sooner. */
function browserOf({ socket, headers }: IncomingMessage): string {
  return [socket.remoteAddress, headers['x-forwarded-for'], headers['user-agent']].join(' ');
}

function countStream(browser: string, change: 1 | -1): void {
  const count = (openStreams.get(browser) ?? 0) + change;
  if (count > 0) {
    openStreams.set(browser, count);
  } else {
    openStreams.delete(browser);
  }
}

export function hasEnoughStreams(request: IncomingMessage): boolean {
  return (openStreams.get(browserOf(request)) ?? 0) >= STREAMS_OF_ONE_BROWSER;
}

/** A response that stays open for updates. */
export class EventStream {
  /** One with all tiles of a large venue is larger than the limit by itself. */
  private largestUpdate = 0;

  constructor(
    request: IncomingMessage,
    private readonly response: ServerResponse,
    onClose: () => void = () => undefined,
  ) {
    const browser = browserOf(request);
    countStream(browser, 1);
    finished(response, () => {
      countStream(browser, -1);
      onClose();
    });
    // The last header keeps nginx from holding the stream back.
    response.writeHead(200, { ...COMMON_HEADERS, 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' });
  }

  /** An empty update is not sent. A page that has stopped reading is dropped, and starts afresh when it comes back. */
  send(update: Update): void {
    if (this.response.writableLength > this.largestUpdate + MAX_UNSENT_BYTES) {
      this.response.destroy();
    } else if (Object.keys(update).length > 0) {
      const text = `data: ${JSON.stringify(update)}\n\n`;
      this.largestUpdate = Math.max(this.largestUpdate, text.length);
      this.response.write(text);
    }
  }

  end(): void {
    this.response.end();
  }
}
