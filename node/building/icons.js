// Draws the app's icons from the mark, into the folder that is named on the command line.

import { initWasm, Resvg } from "@resvg/resvg-wasm";

const { argv, getBuiltinModule } = /** @type {any} */ (globalThis).process;
const files = getBuiltinModule("fs");
const folder = argv[2];

const rounded = files.readFileSync(`${folder}/static/mark.svg`, "utf8");
// A phone cuts its own shape out of this one, so the colour runs to the edge and the figure keeps clear of it.
const full = rounded.replace('viewBox="0 0 40 40"', 'viewBox="-4 -4 48 48"');
const background = rounded.match(/<rect [^>]*fill="([^"]*)"/)[1];

await initWasm(files.readFileSync(new URL(import.meta.resolve("@resvg/resvg-wasm/index_bg.wasm"))));
files.mkdirSync(`${folder}/icons`);
for (const [name, size] of /** @type {const} */ ([["rounded", 192], ["rounded", 512], ["full", 180], ["full", 512]])) {
  const fitTo = /** @type {const} */ ({ mode: "width", value: size });
  const picture = name === "full" ? new Resvg(full, { fitTo, background }) : new Resvg(rounded, { fitTo });
  files.writeFileSync(`${folder}/icons/${name}-${size}.png`, picture.render().asPng());
}
