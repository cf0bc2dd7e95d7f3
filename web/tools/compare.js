// Times the package beside occt-import-js on the STEP files of the corpus. Usage: node compare.js CORPUS
//
// Both go from bytes in memory to meshes, at a thousandth of each model's diagonal and with no limit
// on angles. They take turns, and each time is the least of three.

import { readFile, stat } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";

const RUNS = 3;
const PACKAGE = new URL("../../target/web/package/", import.meta.url);

/** @typedef {{ index: { array: number[] } }} TheirMesh */
/** @typedef {{ ReadStepFile(bytes: Uint8Array, options: object): { meshes: TheirMesh[] } }} OpenCascade */

const require = createRequire(import.meta.url);
/** @type {OpenCascade} */
const occt = await require("occt-import-js")({ print: () => undefined });
/** @type {{ tessellate(bytes: Uint8Array, options: object): Promise<import("../package/model.js").Model> }} */
const teaset = await import(new URL("node.js", PACKAGE).href);

/** Each returns its triangles, with every instance counted. */
const contenders = {
  /** @type {(bytes: Uint8Array, tolerance: number) => Promise<number>} */
  teaset: async (bytes, tolerance) => {
    const { objects } = await teaset.tessellate(bytes, { tolerance });
    return objects.reduce((sum, { indices, instances }) => sum + (indices.length / 3) * (instances.length / 16), 0);
  },
  /** @type {(bytes: Uint8Array, tolerance: number) => Promise<number>} */
  "occt-import-js": async (bytes, tolerance) => {
    const options = { linearDeflectionType: "absolute_value", linearDeflection: tolerance, angularDeflection: Math.PI };
    return occt.ReadStepFile(bytes, options).meshes.reduce((sum, mesh) => sum + mesh.index.array.length / 3, 0);
  },
};

const corpus = process.argv[2] ?? ".";
const lines = (await readFile(join(corpus, "expected/cad.jsonl"), "utf8")).trim().split("\n");
/** @type {{ file: string, diagonal: number }[]} */
const models = lines.map((line) => JSON.parse(line)).filter(({ file }) => file.endsWith(".step"));
const totals = Object.entries(contenders).map(([name, mesh]) => ({ name, mesh, seconds: 0, triangles: 0 }));
for (const { file, diagonal } of models) {
  const bytes = await readFile(join(corpus, file));
  for (const total of totals) {
    let least = Infinity;
    let triangles = 0;
    for (let run = 0; run < RUNS; run++) {
      const start = performance.now();
      triangles = await total.mesh(bytes, diagonal / 1000);
      least = Math.min(least, performance.now() - start);
    }
    total.seconds += least / 1000;
    total.triangles += triangles;
  }
}

const wasm = [new URL("teaset_package_bg.wasm", PACKAGE), require.resolve("occt-import-js/dist/occt-import-js.wasm")];
console.log(`${models.length} STEP files`);
for (const [number, { name, seconds, triangles }] of totals.entries()) {
  const megabytes = (await stat(wasm[number] ?? "")).size / 1e6;
  const ratio = seconds / (totals[0]?.seconds ?? NaN);
  const time = `${seconds.toFixed(2)} s (${ratio.toFixed(1)}×)`;
  console.log(`${name}: ${time}, ${triangles} triangles, ${megabytes.toFixed(2)} MB of wasm`);
}
