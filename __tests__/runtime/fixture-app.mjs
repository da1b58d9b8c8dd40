// One app for both adapters. `/?options=` passes JSON options to renderRequest, and /gate/<name> opens a gate.
import { createApp } from '../support/project.mjs';

const CONTROL = `
  const gates = new Map();
  export const gate = (name) => gates.get(name) ?? gates.set(name, withResolvers()).get(name);
  function withResolvers() { let resolve; const promise = new Promise((given) => (resolve = given)); return { promise, resolve }; }
  export const log = [];
  // Bytes handed to the response of /endless.
  export const endless = { queued: 0 };
  export function control(url) {
    if (url.pathname.startsWith('/gate/')) return (gate(url.pathname.slice(6)).resolve(), 'open');
    if (url.pathname.startsWith('/waiting/')) return String(gate(url.pathname.slice(9)).waiting ?? 0);
    if (url.pathname === '/queued') return String(endless.queued);
    if (url.pathname === '/log') return JSON.stringify(log.splice(0));
  }`;

const OPTIONS = `
  export function optionsOf(url) {
    const options = JSON.parse(url.searchParams.get('options') ?? '{}');
    if (options.errorPage === 'element') options.errorPage = ({ digest }) => <html><body><h1>Sorry {digest}</h1></body></html>;
    if (options.errorPage === 'broken') options.errorPage = <Broken />;
    return { onError: (error, { digest }) => log.push({ error: String(error?.message ?? error), digest }), ...options };
  }
  function Broken() { throw new Error('also broken'); }`;

const ENTRIES = {
  node: `import { renderRequest } from 'flightpack/node'; import { control, endless, optionsOf } from './control'; import { root } from './Document';
    export default async (req, res) => {
      const url = new URL(req.url, 'http://x');
      const answer = control(url);
      if (answer) return res.end(answer);
      if (url.pathname === '/consumed') for await (const chunk of req);
      if (url.searchParams.has('csp')) res.setHeader('content-security-policy', url.searchParams.get('csp'));
      if (url.pathname === '/endless') res.write = (chunk) => ((endless.queued += chunk.length), Object.getPrototypeOf(res).write.call(res, chunk));
      return renderRequest(req, res, root, optionsOf(url));
    };`,
  edge: `import { renderRequest } from 'flightpack/edge'; import { control, endless, optionsOf } from './control'; import { root } from './Document';
    export default {
      async fetch(request) {
        const url = new URL(request.url);
        const answer = control(url);
        if (answer) return new Response(answer);
        if (url.pathname === '/consumed') await request.text();
        if (url.pathname === '/endless') {
          const { enqueue } = ReadableStreamDefaultController.prototype;
          ReadableStreamDefaultController.prototype.enqueue = function (chunk) {
            if (chunk?.[0] === '<'.charCodeAt(0)) endless.queued += chunk.length;
            enqueue.call(this, chunk);
          };
        }
        const response = await renderRequest(request, root, optionsOf(url));
        if (url.searchParams.has('csp')) response.headers.set('content-security-policy', url.searchParams.get('csp'));
        return response;
      },
    };`,
};

export const AWKWARD = '\uFEFF</script><!--<script>\u2028\0\r\n"\'&é日本😀';

const FILES = {
  'src/control.jsx': CONTROL + OPTIONS,
  'src/client.js': `import * as flightpack from 'flightpack/browser'; import { startTransition } from 'react'; Object.assign(self, { flightpack, startTransition }); flightpack.hydrate({ navigation: !location.search.includes('plain') });`,
  'src/Document.jsx': `
    import { getRequest } from 'flightpack/server'; import { pages } from './pages'; import { Shell } from './Shell'; import { Ready } from './Ready';
    import { store } from './actions-store'; import * as actions from './actions';
    export function root() {
      const url = new URL(getRequest().url);
      const Page = pages[url.pathname.slice(1)] ?? (() => <h1>{url.pathname + url.search}</h1>);
      return <html><head><link rel="icon" href="data:," /></head><body><Ready /><Shell actions={{ ...actions }} /><p id="count">{store.count}</p><Page query={Object.fromEntries(url.searchParams)} /></body></html>;
    }`,
  'src/actions-store.js': 'export const store = { count: 0 };',
  'src/actions.jsx': `'use server';
    import { getRequest, getResponseHeaders, redirect, setStatus } from 'flightpack/server'; import { store } from './actions-store'; import { gate } from './control';
    export const increment = async () => ++store.count;
    export const slowIncrement = async (name) => (await gate(name).promise, ++store.count);
    export const echo = async (value) => value;
    export async function fail() { throw new Error('HUSH action'); }
    export async function slowFail(name) {
      const { signal } = getRequest();
      gate(name).waiting = 1;
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
      throw new Error('HUSH unheard');
    }
    export async function noContent() { setStatus(204); return 'done'; }
    export const gatedCount = async (name) => ({ items: { async *[Symbol.asyncIterator]() { yield 1; await gate(name).promise; yield 2; } } });
    export async function collect(stream, iterable, file) {
      const seen = [];
      for await (const item of stream) seen.push(item);
      for await (const item of iterable) seen.push(item);
      return [...seen, await file.get('f').text()];
    }
    export async function* count() { yield 1; yield 2; }
    export async function login() {
      getResponseHeaders().append('set-cookie', 'a=1'); getResponseHeaders().append('set-cookie', 'b=2');
      redirect('/welcome?é');
    }
    export const slowRedirect = async (name) => (await gate(name).promise, redirect('/welcome'));
    export async function teapot() { setStatus(418); return getRequest().headers.get('x-who'); }`,
  'src/Shell.jsx': `'use client';
    import { Component, use, useActionState, useEffect, useState, useTransition } from 'react'; import { navigate } from 'flightpack/browser';
    export function Shell({ actions }) {
      useEffect(() => void (self.actions = actions));
      return <><input id="kept" /><button id="go" onClick={() => navigate('/went')} /></>;
    }
    export class Boundary extends Component {
      state = {};
      static getDerivedStateFromError = (error) => ({ error });
      render() { return this.state.error ? <p id="caught">{this.state.error.digest}</p> : this.props.children; }
    }
    export function Expose({ value }) { useEffect(() => void (self.exposed = value)); return null; }
    export function Stateful({ action }) {
      const [state, dispatch] = useActionState(action, 'start');
      return <form id="stateful" action={dispatch}><button /><output>{state}</output></form>;
    }
    export const Slots = ({ slots }) => slots.main;
    export function OnLoad({ action }) {
      const start = useTransition()[1];
      useEffect(() => { sessionStorage.loads = Number(sessionStorage.loads ?? 0) + 1; start(() => action()); }, []);
      return null;
    }
    export function Queue({ action }) { const [, dispatch] = useActionState(action); useEffect(() => void (self.dispatch = dispatch)); return null; }
    export function Bound({ action }) {
      const [text, setText] = useState('');
      return <button id="bound" onClick={async () => setText(await action.bind(null, 'client')('call'))}>{text}</button>;
    }
    export function Throws() { throw new Error('HUSH client'); }`,
  'src/pages.jsx': `
    import { cache, cacheSignal, Suspense } from 'react';
    import { getRequest, getResponseHeaders, redirect, setStatus } from 'flightpack/server';
    import { gate, log } from './control'; import { Boundary, Bound, Expose, OnLoad, Queue, Slots, Stateful, Throws } from './Shell'; import { fail, increment, login, slowFail, teapot } from './actions'; import { store } from './actions-store';
    const tick = () => new Promise((resolve) => setTimeout(resolve, 5));
    async function After({ name, children }) { gate(name).waiting = 1; await gate(name).promise; return children(); }
    const late = (children) => ({ query }) => <Boundary><Suspense fallback={<p>waiting</p>}><After name={query.gate}>{() => children(query)}</After></Suspense></Boundary>;
    async function Missing() { await tick(); await tick(); setStatus(404); return null; }
    const perRender = cache(() => ({}));
    async function cookies() { 'use cache: request'; return String(getRequest().headers.get('cookie')); }
    export const pages = {
      slow: late(() => <p id="late">arrived</p>),
      'late-error': late(() => { throw new Error('HUSH late'); }),
      'late-redirect': late((query) => redirect(query.to ?? '/welcome')),
      blocked: ({ query }) => <After name={query.gate}>{() => <h1>unblocked</h1>}</After>,
      async error() { await tick(); throw new Error('HUSH early'); },
      'throw-null'() { throw null; },
      'client-error': Throws,
      async moved({ query }) { await tick(); getResponseHeaders().append('set-cookie', 'moved=1'); redirect(query.to, Number(query.status ?? 307)); },
      async who() {
        await tick();
        const who = getRequest().headers.get('x-who');
        setStatus(Number(who)); getResponseHeaders().append('set-cookie', 'a=' + who); getResponseHeaders().append('set-cookie', 'b=' + who);
        return <h1>{who}</h1>;
      },
      async cached() {
        const [first, signal] = [perRender(), cacheSignal()];
        await tick();
        return <h1>{String(first === perRender() && signal instanceof AbortSignal && signal === cacheSignal())}</h1>;
      },
      abandoned: () => <Suspense><Abandoned /></Suspense>,
      endless() {
        async function* blocks() {
          try { for (;;) { log.push('block'); yield 'x'.repeat(200_000); await new Promise((resolve) => setTimeout(resolve)); } } finally { log.push('stopped'); }
        }
        return <Expose value={blocks()} />;
      },
      values: () => <Expose value={{
        text: ${JSON.stringify(AWKWARD)}, long: ${JSON.stringify(AWKWARD)}.repeat(900), bytes: new Uint8Array([0, 255, 60, 47, 128]), map: new Map([[1, new Set([2n])]]),
        date: new Date(5), promise: tick().then(() => 'later'), blob: new Blob(['blob']), stream: new ReadableStream({ start(c) { c.enqueue('a'); c.close(); } }),
      }} />,
      links: () => <>
        <a id="next" href="/next">next</a><a id="blank" href="/next" target="_blank">blank</a><a id="file" href="/next" download>file</a><a id="hash" href="#far">hash</a>
        <a id="json" href="/log">json</a><a id="deep" href="/tall#far">deep</a><h1>links</h1><div style={{ height: 3000 }} /><a id="far" href="/tall">far</a></>,
      'late-tall': late(() => <><div style={{ height: 3000 }} /><a id="far" href="/next">far</a><div style={{ height: 3000 }} /></>),
      live() { async function* ticks() { yield 1; await gate('never').promise; } return <><h1>live</h1><Expose value={ticks()} /></>; },
      'fails-when-odd'() { if (store.count % 2) throw new Error('HUSH odd'); return <h1>even</h1>; },
      slots: () => <Slots slots={{ main: <Missing /> }} />,
      'promise-child': () => <div>{Missing()}</div>,
      'promise-prop': () => <Expose value={{ later: gate('never').promise }} />,
      'slow-fail': ({ query }) => <form id="slow-fail" action={slowFail.bind(null, query.gate)} />,
      'rejects-on-load': () => <OnLoad action={fail} />,
      'fails-after-load'() { if (getRequest().method === 'POST') throw new Error('HUSH after'); return <OnLoad action={increment} />; },
      queue: () => <Queue action={increment} />,
      tall: () => <><h1>tall</h1><div style={{ height: 3000 }} /><p id="far">far</p><div style={{ height: 3000 }} /></>,
      forms({ query }) {
        const user = { name: query.name ?? 'Ada', password: 'HUSH password' };
        const rich = { map: new Map([['k', new Date(7)]]), action: increment, component: Bound, promise: Promise.resolve('p') };
        async function greet(previous) { 'use server'; return previous + '+' + user.name; }
        async function other() { 'use server'; log.push('other ran ' + user.name); }
        async function chained(...args) {
          'use server';
          return [await greet('in'), rich.map.get('k').getTime(), rich.action === increment, rich.component.$$id === Bound.$$id, await rich.promise, ...args].join();
        }
        return <>
          <Stateful action={greet} /><form id="other" action={other} /><Bound action={chained.bind(null, 'server')} />
          <form id="increment" action={increment} /><form id="login" action={login}><button /></form><form id="fail" action={fail} /><form id="teapot" action={teapot} /></>;
      },
      async session() {
        async function change(data) {
          'use server';
          await cookies();
          for (const line of data.getAll('set')) getResponseHeaders().append('set-cookie', line);
        }
        return <form id="session" action={change}><h1>[{await cookies()}]</h1></form>;
      },
      unserialisable() { const helper = () => 1; return <form action={async () => { 'use server'; helper(); }} />; },
      'bad-bind': () => <form action={increment.bind(null, () => {})} />,
      cycle() { const api = { async again() { 'use server'; return api.other(); }, async other() { 'use server'; return api.again(); } }; return <form action={api.again} />; },
    };
    async function Abandoned() {
      const [signal, request] = [cacheSignal(), getRequest()];
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
      log.push('aborted ' + request.signal.aborted);
    }`,
};

export const fixtureApp = (adapter, files) =>
  createApp({ ...FILES, 'src/server.jsx': ENTRIES[adapter], ...files });

/** The edge adapter gets a web worker build, which has React's edge renderers. */
export const settingsFor = (adapter) =>
  adapter === 'edge' ? { esm: true, server: (config) => (config.target = ['webworker', 'es2022']) } : {};
