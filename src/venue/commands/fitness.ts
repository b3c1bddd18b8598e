// Which devices an action is for.
import { FAMILIES } from '../../catalog/families';
import { nameInSentence } from '../../catalog/products';
import { invalid, sscError, type SscError } from '../../protocol/error';
import type { Member } from '../roster/member';
import type { Action } from '../state';

/** Why a device cannot do an action. */
interface Unfit {
  error: SscError;
  /** It has what the action is for, or may have, which stays as it is. If not, a group passes over it. */
  isConcerned: boolean;
}

/** Gives nothing for a device that can do the action, or has never said what it is. */
export function whyUnfit(member: Member, action: Action): Unfit | undefined {
  const { catalog } = member;
  if (!catalog) {
    return undefined;
  }
  if (member.mayHideMicrophones && member.isHalfIdentified) {
    const error = sscError('busy', 'It answers, but has refused to say what it is.', 'If it is starting, try again.');
    return { error, isConcerned: true };
  }
  if (action === 'standby' || action === 'wake') {
    return catalog.control('standby') ? undefined : notConcerned(noStandby());
  }
  if (catalog.positions.length === 0) {
    return unknownModel(member);
  }
  if (member.positions?.length === 0) {
    return notConcerned(invalid('Other entries have all its channels.', 'Choose one of their rooms.'));
  }
  if (action === 'read' || action === 'identify') {
    return undefined;
  }
  if (!catalog.has('mute')) {
    return notConcerned(invalid('It has no microphone channels.', 'Choose a receiver.'));
  }
  if (action === 'power-off' && !catalog.family.controls.powerOff) {
    const hasTransmitters = catalog.has('linked');
    return { error: invalid('It cannot switch a transmitter off.', 'Do that by hand.'), isConcerned: hasTransmitters };
  }
  return undefined;
}

function notConcerned(error: SscError): Unfit {
  return { error, isConcerned: false };
}

function noStandby(): SscError {
  const families = FAMILIES.filter(({ controls }) => controls.standby).map(nameInSentence);
  return invalid('It has no standby.', `Choose a ${families.join(' or ')}.`);
}

function unknownModel({ mayHideMicrophones, model }: Member): Unfit {
  if (!mayHideMicrophones) {
    return notConcerned(
      invalid(
        'It is no receiver, charger or ceiling microphone that this package knows.',
        'Use a get or set node for it.',
      ),
    );
  }
  const error = invalid(
    `This package cannot mute or read the microphones of the model ${model ?? 'that it is'}, so they may be live.`,
    'See to them by hand, or by their addresses with get and set. Exclude its serial to leave it out.',
  );
  return { error, isConcerned: true };
}
