// Mends the faults of React's Flight packages that cannot be mended from outside. Each patch replaces the head of a
// function and adds no line, so stack traces stay right. If a head is missing, the build fails.
import type { Loader } from '../bundler/compat.js';
import { runtimeAlias } from '../bundler/paths.js';

type Patch = [head: RegExp, replacement: string];

/** The function keeps its name for its callers, and its body moves to a second one. None of these returns a value. */
const inOwnContext = (name: string, request: string, before = ''): Patch => [
  new RegExp(`${before}function ${name}\\(([\\w, ]*)\\) \\{`, 'g'),
  `function ${name}(...args) { _inContext(${request}, () => _${name}(...args)); } function _${name}($1) {`,
];

/**
 * React resumes a render in the async context of whoever settles a thenable, and a promise library may do that
 * for many requests at once. So each render notes its context as it starts, and enters it wherever a callback leads.
 */
const SERVER_PATCHES: Patch[] = [
  [
    /function startWork\(request\) \{/g,
    `function _inContext(request, work) { request._enter ? request._enter(work) : work(); } $& var _capture = require("${runtimeAlias('async-context')}").captureContext; ` +
      // A cached element can be spliced into a render that is meant for the browser, which its manifest tells apart.
      'request.bundlerConfig?.[Symbol.for("flightpack.onRender")]?.(request); ' +
      'request._enter = requestStorage ? requestStorage.run(request, _capture) : _capture();',
  ],
  ...['pingTask', 'erroredTask', 'enqueueFlush'].map((name) => inOwnContext(name, 'args[0]')),
  // A byte stream takes over the memory of a large chunk, which would leave the app's own array empty.
  [
    /function emitTypedArrayChunk\(request, id, tag, typedArray[\w, ]*\) \{/g,
    '$& typedArray = new Uint8Array(typedArray.buffer, typedArray.byteOffset, typedArray.byteLength).slice();',
  ],
  // Two renders can be sent as one stream if their rows have different numbers. The root element says where to start.
  [
    /function createTask\(\s*request,\s*model,[\w\s,]*\) \{/g,
    '$& request.nextChunkId ||= model?.props?.flightpackFirstRow ?? 0;',
  ],
  // These take each item of a stream or an async iterator, and ask for the next.
  inOwnContext(
    'progress',
    'request',
    String.raw`(?<=function serialize(?:ReadableStream|AsyncIterable)\(request[\w, ]*\) \{\s*)`,
  ),
];

/**
 * To tell whether a posted form belongs to a `useActionState`, React waits for the action's bound arguments. A
 * component that binds them as it renders makes a new promise on each try, so the wait never ends. Only their number
 * matters, and that is known without waiting.
 */
const CLIENT_PATCHES: Patch[] = [
  [
    /function bind\(\) \{/g,
    'function bind() { var bound = _bind.apply(this, arguments), from = knownServerReferences.get(this); ' +
      'if (from) Object.assign(knownServerReferences.get(bound), { _from: this, _added: Math.max(arguments.length - 1, 0) }); ' +
      'return bound; } function _bind() {',
  ],
  [
    /function isSignatureEqual\(referenceId, numberOfBoundArgs\) \{/g,
    '$& var own = knownServerReferences.get(this); ' +
      'if (own && own._from) return isSignatureEqual.call(own._from, referenceId, numberOfBoundArgs - own._added);',
  ],
];

const helper = (name: string): string => `require("${runtimeAlias('flight-client')}").${name}`;

/** See `runtime/generated/flight-client.ts` for what these are for. */
const BROWSER_PATCHES: Patch[] = [
  [
    /function createBoundServerReference\(([\w\s,]*)\) \{/g,
    `function createBoundServerReference(...args) { return ${helper('sameFunction')}(args[0], args[1], () => _createBoundServerReference(...args)); } function _createBoundServerReference($1) {`,
  ],
  [
    /function preloadModule\(metadata\) \{/g,
    `function preloadModule(metadata) { return ${helper('watchChunks')}(_preloadModule(metadata), metadata[1], chunkCache); } function _preloadModule(metadata) {`,
  ],
];

const PATCHES = { server: SERVER_PATCHES, client: CLIENT_PATCHES, browser: BROWSER_PATCHES };

export default function reactPatchLoader(
  this: Loader<{ side: keyof typeof PATCHES }>,
  source: string,
): string {
  const patches = PATCHES[this.getOptions().side];
  return patches.reduce((code, [head, replacement]) => {
    const patched = code.replace(head, replacement);
    if (patched !== code) return patched;
    const message = `flightpack: this version of react-server-dom-webpack has no ${head.source.replaceAll('\\', '')}, which flightpack patches. Upgrade flightpack, or install a React version that it supports.`;
    throw Object.assign(new Error(message), { hideStack: true });
  }, source);
}
