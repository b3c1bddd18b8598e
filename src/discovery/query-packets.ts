import { encode, type Question as WireQuestion, type StringAnswer, TRUNCATED_RESPONSE } from 'dns-packet';
import { instanceOf, isInstanceName, type Question } from './records';

const MAX_PACKET_BYTES = 1400;
const HEADER_BYTES = 12;
/** What a question, and a known answer, take beside the text of their names. */
const QUESTION_BYTES = 6;
const ANSWER_BYTES = 14;
const DOT_STAND_IN = '\0';

interface Draft {
  questions: WireQuestion[];
  answers: StringAnswer[];
  bytes: number;
}

/** An instance's name is one label, dots and all. The encoder would split it, so it gets a stand-in for them. */
class DottedLabels {
  private readonly labels = new Set<string>();

  /** Gives the name as the encoder is to see it. */
  hideDots(name: string): string {
    const label = isInstanceName(name) ? instanceOf(name) : '';
    if (!label.includes('.')) {
      return name;
    }
    this.labels.add(label);
    return label.replaceAll('.', DOT_STAND_IN) + name.slice(label.length);
  }

  /** Writes the dots back into an encoded packet, where each label follows a byte with its length. */
  restoreDots(packet: Buffer): void {
    for (const label of this.labels) {
      const hidden = Buffer.from(label.replaceAll('.', DOT_STAND_IN));
      const encoded = Buffer.concat([Buffer.of(hidden.length), hidden]);
      let offset = packet.indexOf(encoded);
      while (offset !== -1) {
        packet.write(label, offset + 1);
        offset = packet.indexOf(encoded, offset + 1);
      }
    }
  }
}

function emptyDraft(): Draft {
  return { questions: [], answers: [], bytes: HEADER_BYTES };
}

/** Takes room in the last packet or, if that is full, in a new one. Gives that packet. */
function reserve(drafts: Draft[], bytes: number): Draft {
  let draft = drafts.at(-1);
  if (!draft || draft.bytes + bytes > MAX_PACKET_BYTES) {
    draft = emptyDraft();
    drafts.push(draft);
  }
  draft.bytes += bytes;
  return draft;
}

function toWireQuestions({ name, type }: Question): WireQuestion[] {
  const types = type === 'A' ? (['A', 'AAAA'] as const) : [type];
  return types.map((wireType) => ({ name, type: wireType }));
}

function ptrLast(a: Question, b: Question): number {
  return Number(a.type === 'PTR') - Number(b.type === 'PTR');
}

/** Questions and known answers, in as many packets as they need. All but the last say that more answers follow (RFC 6762, 7.2). */
export function writeQuery(questions: readonly Question[], knownAnswers: readonly StringAnswer[]): Buffer[] {
  const dottedLabels = new DottedLabels();
  const drafts = [emptyDraft()];
  // The question that the known answers belong to goes last, so that they begin in its packet.
  for (const { name, type } of questions.toSorted(ptrLast).flatMap(toWireQuestions)) {
    const draft = reserve(drafts, Buffer.byteLength(name) + QUESTION_BYTES);
    draft.questions.push({ name: dottedLabels.hideDots(name), type });
  }
  const lastWithQuestions = drafts.length - 1;
  for (const record of knownAnswers) {
    const draft = reserve(drafts, Buffer.byteLength(record.name + record.data) + ANSWER_BYTES);
    draft.answers.push({ ...record, flush: false, data: dottedLabels.hideDots(record.data) });
  }
  return drafts.map((draft, i) => {
    const moreAnswersFollow = i >= lastWithQuestions && i < drafts.length - 1;
    const flags = moreAnswersFollow ? TRUNCATED_RESPONSE : 0;
    const packet = encode({ type: 'query', id: 0, flags, questions: draft.questions, answers: draft.answers });
    dottedLabels.restoreDots(packet);
    return packet;
  });
}
