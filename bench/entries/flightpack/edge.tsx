import { renderRequest } from 'flightpack/edge';
import { App } from '../App';
import { options } from './options';

export default {
  fetch: (request: Request) => renderRequest(request, <App path={new URL(request.url).pathname} />, options),
};
