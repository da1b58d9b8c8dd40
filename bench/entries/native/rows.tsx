import * as flight from 'react-server-dom-rspack/server.node';
import { RowsPage } from '../Rows';
import { Bootstrap } from './bootstrap';
import { sendHtml } from './html-node';
import handleApp from './server-node';

const Cart = async ({ cookie }) => <p>{`Cart of ${cookie}`}</p>;

export default (req, res) => {
  if (req.url !== '/dynamic') return handleApp(req, res);
  const root = <RowsPage cart={<Cart cookie={req.headers.cookie} />} />;
  res.setHeader('content-type', 'text/html; charset=utf-8');
  return sendHtml(flight.renderToPipeableStream({ root }), Bootstrap.entryJsFiles, res);
};
