import { hydrate } from 'flightpack/browser';

hydrate();
