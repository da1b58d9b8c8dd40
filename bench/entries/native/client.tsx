import {
  createFromFetch,
  createFromReadableStream,
  encodeReply,
  setServerCallback,
} from 'react-server-dom-rspack/client.browser';
import { hydrate } from '../peer/hydrate';

hydrate({ createFromFetch, createFromReadableStream, encodeReply, setServerCallback });
