import { renderRequest } from 'flightpack/node';
import { App } from '../App';
import { options } from './options';

export default (req, res) => renderRequest(req, res, <App path={req.url.split('?')[0]} />, options);
