// In the order of the palette.
import './venue';
import './device';
import './trigger';
import './control';
import './check';
import './board';
import './subscribe';
import './get';
import './set';
import './settings';
