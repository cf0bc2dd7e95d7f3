// What `teaset export --animated` writes, as Khronos's validator and three.js take it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";

import validator from "gltf-validator";

import { distance, load, triangles } from "./player.js";
import { path, scratchFolder, teaset } from "./support.js";

const folder = scratchFolder();
const corpus = process.env.TEASET_CORPUS;
const khronos = (name) => `khronos/${name}/glTF-Binary/${name}.glb`;
const fromCorpus = [
  ...["Fox", "MorphStressTest", "AnimatedMorphCube", "InterpolationTest", "BoxAnimated"].map(khronos),
  "characters/kaykit/Knight.glb",
];
const models = [path("models/tentacle.glb"), ...(corpus ? fromCorpus.map((file) => join(corpus, "rigs", file)) : [])];

function documentOf(file) {
  const bytes = readFileSync(file);
  return JSON.parse(bytes.subarray(20, 20 + bytes.readUInt32LE(12)));
}

const names = (document, list) => (document[list] ?? []).map((entry) => entry.name ?? "");

for (const model of models) {
  for (const [options, limit] of [
    [[], 1e-4],
    [["--smooth"], 0.02],
  ]) {
    test(`${[basename(model), ...options].join(" ")} is valid, and plays as teaset poses it`, async (context) => {
      const baked = join(folder, "baked.glb");
      teaset("export", model, "--animated", ...options, "-o", baked);
      const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(baked)));
      assert.equal(issues.numErrors, 0, JSON.stringify(issues.messages));

      const [before, after] = [model, baked].map(documentOf);
      assert.deepEqual(names(after, "nodes"), names(before, "nodes"));
      assert.deepEqual(names(after, "skins"), names(before, "skins"));
      for (const list of ["meshes", "materials"].filter((list) => before[list])) {
        assert.deepEqual(new Set(names(after, list)), new Set(names(before, list)));
      }
      // A clip with no name is called by its number.
      const clips = names(before, "animations").map((name, number) => name || String(number));
      assert.deepEqual(names(after, "animations"), clips);

      const loaded = await load(baked);
      const stride = Math.ceil(clips.length / 3);
      let most = 0;
      for (let clip = 0; clip < clips.length; clip += stride) {
        const time = 0.4 * loaded.animations[clip].duration;
        const posed = join(folder, "posed.glb");
        teaset("export", model, ...options, "--animation", clips[clip], "--time", String(time), "-o", posed);
        const gap = distance(triangles(loaded, loaded.animations[clip], time), triangles(await load(posed)), 0.02);
        assert.ok(gap <= limit, `in ${clips[clip]}, they are ${gap} of the diagonal apart`);
        most = Math.max(most, gap);
      }
      context.diagnostic(`at most ${(100 * most).toFixed(3)}% of the diagonal apart`);
    });
  }
}
