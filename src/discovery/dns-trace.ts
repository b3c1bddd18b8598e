// DNS-SD in the trace. Its packets are binary, so each is given as the questions or records in it.
import { trace, type Tracer } from '../connection/trace';
import { type Endpoint, formatEndpoint } from '../protocol/endpoint';
import type { DnsRecord, Question } from './records';

function peerOf(via: Endpoint | undefined): string {
  return `DNS-SD (${via ? formatEndpoint(via) : 'multicast'})`;
}

export function traceQuery(
  tracers: readonly Tracer[],
  via: Endpoint | undefined,
  questions: readonly Question[],
): void {
  if (tracers.length === 0) {
    return;
  }
  const text = questions.map(({ type, name }) => `${type} ${name}?`).join(' ');
  trace(tracers, { direction: 'sent', peer: peerOf(via), text });
}

export function traceResponse(
  tracers: readonly Tracer[],
  via: Endpoint | undefined,
  records: readonly DnsRecord[],
): void {
  if (tracers.length === 0) {
    return;
  }
  const text = records
    .map((record) => `${record.type} ${record.name} = ${dataOf(record)} (${record.ttl} s)`)
    .join(', ');
  trace(tracers, { direction: 'received', peer: peerOf(via), text });
}

function dataOf(record: DnsRecord): string {
  return record.type === 'SRV' ? `${record.data.target}:${record.data.port}` : record.data;
}
