// Ink and its dependencies are hundreds of modules, and loading them would double the time to the first frame. This puts
// those that the screen uses into one file of `dist`, with their licences beside it.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const BUNDLE = "dist/tui/ink/ink.js";

// With DEV=true, Ink would look for React's developer tools and for its own package.json.
const withoutDevtools = {
  name: "without-devtools",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/devtools\.js$/ }, ({ path }) => ({ path, external: true }));
    bundler.onLoad({ filter: /ink.build.utils\.js$/ }, () => ({ contents: "export const isDev = () => false;" }));
  },
};

const { metafile } = await build({
  entryPoints: ["src/tui/ink/ink.ts"],
  outfile: BUNDLE,
  bundle: true,
  format: "esm",
  platform: "node",
  // Our own components must share React with it.
  external: ["react"],
  // Some of the packages are CommonJS.
  banner: { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' },
  // Yoga only asks whether there is a `fetch`, and that makes Node load its whole HTTP client.
  define: { fetch: "undefined" },
  plugins: [withoutDevtools],
  metafile: true,
});

const folderOf = (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [];
const licences = [...new Set(Object.keys(metafile.outputs[BUNDLE].inputs).flatMap(folderOf))].map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [`${name} ${version} (${license})`, ...files.map((file) => readFileSync(`${folder}/${file}`, "utf8"))];
});
writeFileSync(`${BUNDLE}.LICENSE.txt`, licences.flat().join("\n\n"));
