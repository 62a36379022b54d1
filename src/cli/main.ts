#!/usr/bin/env node
// React's development build keeps a timing entry for every render, so this comes before anything can import it.
process.env.NODE_ENV = "production";

const { exitOnceWritten, run } = await import("./program.ts");
await run(process.argv.slice(2));
await exitOnceWritten();
