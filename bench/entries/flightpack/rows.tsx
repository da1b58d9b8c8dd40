import { renderRequest } from 'flightpack/node';
import { getRequest } from 'flightpack/server';
import { RowsPage, Table } from '../Rows';
import handleApp from './server';

async function Cart() {
  'use dynamic';
  return <p>{`Cart of ${getRequest().headers.get('cookie')}`}</p>;
}

async function CachedTable() {
  'use cache';
  return <Table />;
}

async function StaticPage({ hasHole }: { hasHole: boolean }) {
  'use static';
  return <RowsPage cart={hasHole && <Cart />} />;
}

const pages = {
  '/dynamic': () => <RowsPage cart={<Cart />} />,
  '/cached': () => <RowsPage table={<CachedTable />} cart={<Cart />} />,
  '/hole': () => <StaticPage hasHole />,
  '/whole': () => <StaticPage hasHole={false} />,
};

let bytes: Promise<Buffer>;

export default async (req, res) => {
  if (req.url in pages) return renderRequest(req, res, pages[req.url]());
  if (req.url !== '/bare') return handleApp(req, res);
  bytes ??= fetch(`http://127.0.0.1:${req.socket.localPort}/whole`).then(async (page) =>
    Buffer.from(await page.arrayBuffer()),
  );
  res.setHeader('content-type', 'text/html; charset=utf-8').end(await bytes);
};
