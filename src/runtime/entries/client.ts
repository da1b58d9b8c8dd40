// The browser entry of an app that has none of its own.
import { hydrate } from '../browser/hydrate.js';

void hydrate();
