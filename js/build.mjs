// Bundles the front end into the Python package, with the licences of what it takes in.
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const outdir = process.argv[2] ?? "../mvwidget/static";
const { metafile } = await build({
  entryPoints: [
    { in: "src/index.ts", out: "widget" },
    { in: "src/styles/index.css", out: "widget" },
  ],
  outdir,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  metafile: true,
  // The licences are found by paths that begin with node_modules/, also where that folder is a link.
  preserveSymlinks: true,
  banner: { js: "/* mvwidget (MIT), with parts of d3 (ISC and BSD-3-Clause, Mike Bostock): see LICENSES.txt */" },
});
const packages = new Set(Object.keys(metafile.inputs).flatMap((path) => path.match(/^node_modules\/[^/]+/) ?? []));
const notices = [...packages].sort().map((path) => `${path.split("/")[1]}\n\n${readFileSync(`${path}/LICENSE`)}`);
writeFileSync(`${outdir}/LICENSES.txt`, notices.join("\n\n"));
