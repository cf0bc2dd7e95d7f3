// The package as a user gets it: packed, and installed in an empty folder.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { serve } from "../tools/server.js";
import { launch, path, scratchFolder, teaset } from "./support.js";

const folder = scratchFolder();
const npm = (...words) => execFileSync("npm", [...words, "--silent"], { cwd: folder, encoding: "utf8" }).trim();
writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
npm("install", "--offline", "--no-audit", `./${npm("pack", path("target/web/package"))}`);
const installed = join(folder, "node_modules/teaset");

function load(name, source) {
  writeFileSync(join(folder, name), source);
  return import(pathToFileURL(join(folder, name)));
}
const { tessellate } = await load("user.js", 'export * from "teaset";');
const read = (relative) => readFileSync(path(relative));

function triangles({ objects }) {
  return objects.reduce((sum, { indices, instances }) => sum + (indices.length / 3) * (instances.length / 16), 0);
}

async function assertLikeTheProgram(file, options, beside = []) {
  const flags = Object.entries(options).flatMap(([name, value]) => (value === true ? [`--${name}`] : [`--${name}`, `${value}`]));
  const expected = teaset("export", file, "-o", join(folder, "out.stl"), ...flags).triangles;
  const files = Object.fromEntries(beside.map((name) => [name, readFileSync(join(dirname(file), name))]));
  const found = triangles(await tessellate(readFileSync(file), { ...options, name: basename(file), files }));
  assert.ok(Math.abs(found - expected) <= expected / 100, `${file}: ${found} triangles, not ${expected}`);
}

test("the wasm file is at most 2.5 MB", () => {
  assert.ok(statSync(join(installed, "teaset_package_bg.wasm")).size <= 2.5e6);
});

test("it makes as many triangles as the command line", async () => {
  await assertLikeTheProgram(path("models/teapot.bpt"), {});
  await assertLikeTheProgram(path("models/teapot.bpt"), { level: 9 });
  await assertLikeTheProgram(path("models/torus.obj"), { tolerance: 0.001 });
  await assertLikeTheProgram(path("models/anvil.obj"), { smooth: true });
  await assertLikeTheProgram(path("models/tentacle.glb"), { smooth: true });
  await assertLikeTheProgram(path("models/rope.obj"), { smooth: true, tolerance: 0.02 }, ["rope.mtl", "rope.png"]);
  await assertLikeTheProgram(path("tests/seeds/step/pencils.step"), { unit: "in", tolerance: 0.001, angle: 10 });
  for (const format of ["geomview", "iges", "newell", "off", "ply", "rib", "step", "stl"]) {
    for (const name of readdirSync(path(`tests/seeds/${format}`)).filter((name) => name !== "curves.igs")) {
      await assertLikeTheProgram(path(`tests/seeds/${format}/${name}`), {});
    }
  }
});

test("so it does for the CAD files of the corpus", { skip: !process.env.TEASET_CORPUS }, async () => {
  const lines = readFileSync(join(process.env.TEASET_CORPUS, "expected/cad.jsonl"), "utf8").trim().split("\n");
  for (const { file, diagonal } of lines.map((line) => JSON.parse(line))) {
    await assertLikeTheProgram(join(process.env.TEASET_CORPUS, file), { tolerance: diagonal / 1000 });
  }
});

test("the unit sphere's triangles face outward and keep to the tolerance", async () => {
  const { objects, error } = await tessellate(read("models/sphere.obj"), { tolerance: 0.002 });
  const [{ positions, normals, indices, instances }] = objects;
  const point = (index) => [0, 1, 2].map((axis) => positions[3 * index + axis] + instances[12 + axis]);
  assert.ok(error > 0 && error <= 0.002);
  let volume = 0;
  for (let first = 0; first < indices.length; first += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => point(indices[first + corner]));
    const middle = [0, 1, 2].map((axis) => (a[axis] + b[axis] + c[axis]) / 3);
    assert.ok(1 - Math.hypot(...middle) <= error);
    assert.ok(Math.hypot(...a.map((value, axis) => value - normals[3 * indices[first] + axis])) < 1e-3);
    volume += (a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])) / 6;
  }
  assert.ok(Math.abs(volume / ((4 / 3) * Math.PI) - 1) < 0.006);
});

test("errors have the library's message, and leave the package usable", async () => {
  const teapot = read("models/teapot.bpt");
  await assert.rejects(tessellate(teapot.subarray(0, 2000), { name: "pot.bpt" }), /^Error: pot\.bpt:\d+: the file ends/);
  await assert.rejects(tessellate(new Uint8Array()), /empty/);
  await assert.rejects(tessellate(teapot, { tolerance: -1 }), /tolerance must be a positive number/);
  await assert.rejects(tessellate(teapot, { tolerance: NaN }), /tolerance must be a positive number/);
  await assert.rejects(tessellate(teapot, { level: 2.5 }), /whole number/);
  await assert.rejects(tessellate(teapot, { tolerence: 1 }), /no option "tolerence"/);
  await assert.rejects(tessellate("teapot.bpt"), /as bytes/);
  // 32 patches of 4 × 4 cells, less the triangles at the 8 sides that are points.
  assert.equal(triangles(await tessellate(teapot, { level: 4 })), 32 * 32 - 8 * 4);
});

test("a mesh that needs more memory than wasm has is an error too", async () => {
  const patch = (z) => `1 1\n0 0 ${z}\n1 0 ${z}\n0 1 ${z}\n1 1 ${z}\n`;
  const sheets = `400\n${Array.from({ length: 400 }, (_, z) => patch(z)).join("")}`;
  await assert.rejects(tessellate(Buffer.from(sheets), { level: 512 }), /memory|at most|too/);
  assert.equal(triangles(await tessellate(Buffer.from(sheets), { level: 1 })), 800);
});

test("mutated files never stop the wasm, whose sizes have only 32 bits", async () => {
  let state = 1975;
  const below = (end) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * end);
  };
  const numbers = ["4294967295", "4294967296", "2147483648", "1073741824", "536870912", "357913942", "65536", "-1", "0"];
  const mutant = (seed) => {
    const text = seed.toString("latin1");
    const places = [...text.matchAll(/\d+/g)];
    if (places.length > 0 && below(3) > 0) {
      const { index, 0: old } = places[below(places.length)];
      return Buffer.from(text.slice(0, index) + numbers[below(numbers.length)] + text.slice(index + old.length), "latin1");
    }
    const bytes = Buffer.from(seed);
    bytes.writeUInt32LE(Number(numbers[below(numbers.length)]) >>> 0, below(bytes.length - 4));
    return bytes;
  };
  let refused = 0;
  for (const format of readdirSync(path("tests/seeds"))) {
    for (const name of readdirSync(path(`tests/seeds/${format}`))) {
      for (let round = 0; round < 100; round++) {
        const bytes = mutant(read(`tests/seeds/${format}/${name}`));
        await tessellate(bytes).catch((error) => {
          assert.equal(error.cause, undefined, `${name}: ${JSON.stringify(bytes.toString("latin1"))}`);
          refused += 1;
        });
      }
    }
  }
  assert.ok(refused > 100);
});

test("the README's three.js example places each instance", async () => {
  symlinkSync(path("web/node_modules/three"), join(folder, "node_modules/three"));
  const example = readFileSync(join(installed, "README.md"), "utf8").match(/```js\n(import \* as THREE[^]*?)```/)[1];
  const { load: toThree, THREE } = await load("example.js", `${example}\nexport { THREE };`);
  const model = await toThree(read("tests/seeds/step/pencils.step"));
  const { instances, bounds } = teaset("info", path("tests/seeds/step/pencils.step"));
  assert.equal(model.children.length, instances);
  const box = new THREE.Box3().setFromObject(model, true);
  const corners = [...box.min.toArray(), ...box.max.toArray()];
  const slack = box.getSize(new THREE.Vector3()).length() / 500;
  bounds.flat().forEach((expected, number) => assert.ok(Math.abs(corners[number] - expected) < slack, `${corners}`));
});

test("a TypeScript program gets its types", () => {
  const program = `
    import { type Model, tessellate } from "teaset";
    const model: Model = await tessellate(new Uint8Array(), { tolerance: 0.1 });
    export const indices: Uint32Array = model.objects[0].indices;
    // @ts-expect-error
    await tessellate(new Uint8Array(), { tolerance: "fine" });`;
  writeFileSync(join(folder, "user.ts"), program);
  const flags = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022"];
  execFileSync(path("web/node_modules/.bin/tsc"), [...flags, "user.ts"], { cwd: folder, stdio: "inherit" });
});

test("the programs written against releases still compile and run", async () => {
  for (const release of ["a08b116"]) {
    writeFileSync(join(folder, `${release}.ts`), read(`tests/released/${release}/npm/program.ts`));
    const flags = ["--strict", "--module", "nodenext", "--target", "es2022"];
    execFileSync(path("web/node_modules/.bin/tsc"), [...flags, `${release}.ts`], { cwd: folder, stdio: "inherit" });
    await import(pathToFileURL(join(folder, `${release}.js`)));
  }
});

test("it works in a browser with no GPU", async (context) => {
  writeFileSync(join(folder, "index.html"), "<!doctype html><title>test</title>");
  const server = await serve(folder, 0);
  context.after(server.close);
  const browser = await launch(["--disable-gpu"]);
  context.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(server.url);
  const bytes = read("tests/seeds/step/swept.step");
  const found = await page.evaluate(async (numbers) => {
    const { tessellate } = await import("/node_modules/teaset/browser.js");
    const { objects } = await tessellate(new Uint8Array(numbers).buffer);
    return objects.map(({ indices }) => indices.length);
  }, [...bytes]);
  assert.deepEqual(found, (await tessellate(bytes)).objects.map(({ indices }) => indices.length));
});
