import {
  createFromFetch,
  createFromReadableStream,
  encodeReply,
  setServerCallback,
} from '@vitejs/plugin-rsc/browser';
import { hydrate } from '../peer/hydrate';

hydrate({ createFromFetch, createFromReadableStream, encodeReply, setServerCallback });
