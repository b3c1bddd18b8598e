import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { BYTE_ORDER_MARK } from '../protocol/csv';
import { invalid, SscError } from '../protocol/error';
import { MAX_BOARD_COMMAND_BYTES } from '../protocol/limits';
import { isLongerThan } from '../protocol/size';
import { messageOf } from '../protocol/text';

export const COMMON_HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

/** It stays in a browser that cannot run the script, which takes it away. */
const FALLBACK = [
  '<div id="fallback">',
  '<p lang="en">This board needs JavaScript, and Safari 12, Chrome 69, Firefox 62 or a later version.</p>',
  '<p lang="de">Diese Tafel braucht JavaScript und Safari 12, Chrome 69, Firefox 62 oder eine neuere Version.</p>',
  '</div>',
].join('');

interface Page {
  html: string;
  policy: string;
}

let page: Page | undefined;

/** One file with everything in it, and a policy that lets it load nothing else. */
function loadPage(): Page {
  const script = readFileSync(join(__dirname, 'page.js'), 'utf8');
  const style = readFileSync(join(__dirname, 'page.css'), 'utf8');
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const html = [
    '<!doctype html><html><head><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width,initial-scale=1">',
    '<title>Microphones</title><link rel="icon" href="data:,">',
    `<style>${style}</style></head><body>${FALLBACK}<div id="board"></div><script>${script}</script></body></html>`,
  ].join('');
  const policy = `default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}; connect-src 'self'; img-src data:`;
  return { html, policy };
}

export function sendPage(response: ServerResponse, { control }: { control: boolean }): void {
  page ??= loadPage();
  // In a frame of another site, a click could be steered onto a button.
  const policy = control ? `${page.policy}; frame-ancestors 'self'` : page.policy;
  response.writeHead(200, {
    ...COMMON_HEADERS,
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy,
  });
  response.end(page.html);
}

export function sendJson(response: ServerResponse, body: unknown, status = 200): void {
  response.writeHead(status, { ...COMMON_HEADERS, 'content-type': 'application/json' });
  response.end(JSON.stringify(body));
}

export function sendCsv(response: ServerResponse, filename: string, csv: string): void {
  response.writeHead(200, {
    ...COMMON_HEADERS,
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${filename}"`,
  });
  response.end(BYTE_ORDER_MARK + csv);
}

export function sendMetrics(response: ServerResponse, metrics: string): void {
  response.writeHead(200, { ...COMMON_HEADERS, 'content-type': 'text/plain; version=0.0.4; charset=utf-8' });
  response.end(metrics);
}

export function sendError(response: ServerResponse, error: unknown): void {
  if (response.headersSent) {
    response.destroy();
  } else {
    sendJson(response, { error: messageOf(error) }, error instanceof SscError ? 400 : 500);
  }
}

/** A browser says where a request comes from, and no page can make it lie. What is no browser says nothing. */
export function isJsonFromSameOrigin({ headers }: IncomingMessage): boolean {
  if (!headers['content-type']?.startsWith('application/json')) {
    return false;
  }
  const site = headers['sec-fetch-site'];
  if (site !== undefined) {
    return site === 'same-origin';
  }
  if (headers.origin === undefined) {
    return true;
  }
  const originHost = headers.origin.replace(/^https?:\/\//, '');
  return originHost === headers.host || originHost === headers['x-forwarded-host'];
}

function assertShortCommand(command: unknown): void {
  if (isLongerThan(command, MAX_BOARD_COMMAND_BYTES)) {
    throw invalid('The command is too long.', `Send at most ${MAX_BOARD_COMMAND_BYTES} bytes.`);
  }
}

/** Node-RED's editor may have parsed it already, if it shares the root. */
export async function readJson(request: IncomingMessage & { body?: unknown }): Promise<unknown> {
  if (request.readableEnded) {
    assertShortCommand(request.body);
    return request.body;
  }
  let text = '';
  for await (const chunk of request.setEncoding('utf8')) {
    text += chunk as string;
    assertShortCommand(text);
  }
  try {
    return JSON.parse(text);
  } catch {
    throw invalid('The command is not JSON.', 'Send an object with "action" and "key".');
  }
}
