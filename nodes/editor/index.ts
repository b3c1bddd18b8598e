// In the order of the palette.
import './device';
import './trigger';
import './control';
import './subscribe';
import './get';
import './set';
