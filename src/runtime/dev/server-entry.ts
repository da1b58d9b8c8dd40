// The dev middleware puts this in front of every server entry, to get hold of the bundler's runtime.
declare const __flightpack: { connect(require: unknown, factories: unknown, loadChunk: unknown): void };

__flightpack.connect(__webpack_require__, __webpack_modules__, __webpack_chunk_load__);

export {};
