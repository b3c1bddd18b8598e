// In the order of the palette.
import './venue';
import './device';
import './trigger';
import './control';
import './check';
import './board';
import './bridge';
import './subscribe';
import './get';
import './set';
import './settings';
