// The page's main jobs.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { PNG } from "pngjs";

import { launch, path, teaset } from "./support.js";
import {
  cancelLargeFile, changed, changes, choose, covered, downloaded, drop, named, picture, share, shows, stroke, triangles,
  until, visit,
} from "./visitor.js";

test("the viewer", async (context) => {
  const page = await visit(context);

  await context.test("shows the teapot, which a drag turns", async () => {
    await shows(page, "teapot");
    const before = await picture(page, "teapot");
    assert.ok(covered(before) > 0.1);
    await page.mouse.move(200, 250);
    await page.mouse.down();
    await page.mouse.move(330, 290, { steps: 3 });
    await page.mouse.up();
    await changes(page, before);
    await picture(page, "turned");
  });

  await context.test("exports the mesh that it shows, and takes a screenshot", async () => {
    await page.keyboard.press("a");
    await until("a level", async () => (await page.title()).includes("level"));
    const mesh = await downloaded(page, async () => {
      await page.keyboard.press("Control+e");
      await page.locator("#prompt").waitFor();
      await page.keyboard.press("Enter");
    });
    assert.ok(mesh.endsWith("teapot-mesh.glb"));
    assert.equal(teaset("info", mesh).faces, await triangles(page));
    const photo = await downloaded(page, () => page.keyboard.press("F12"));
    assert.ok(covered(PNG.sync.read(readFileSync(photo))) > 0.03);
    await page.keyboard.press("a");
  });

  await context.test("opens a STEP assembly", async () => {
    await choose(page, path("tests/seeds/step/pencils.step"));
    await shows(page, "pencils");
    assert.ok(covered(await picture(page, "assembly")) > 0.02);
  });

  await context.test("opens a creased cage, and smooths it", async () => {
    await choose(page, path("models/anvil.obj"));
    await shows(page, "anvil");
    const flat = await triangles(page);
    await page.keyboard.press("s");
    await until("the limit surface", async () => (await triangles(page)) > 4 * flat);
    assert.ok(covered(await picture(page, "cage")) > 0.05);
  });

  await context.test("shows a damaged file's error as text, and keeps the model", async () => {
    const title = await page.title();
    const before = await picture(page);
    const name = "<img src=x onerror=alert(1)>.obj";
    await choose(page, named(name, "v 0 0 0\nv <b>bold</b> 0 0\n"));
    await page.locator("#notice").getByText(`${name}:2:`).getByText("<b>bold</b>").waitFor();
    assert.equal(await page.locator("img, b").count(), 0);
    await picture(page, "damaged");
    await page.locator("#notice button").click();
    assert.equal(await page.title(), title);
    assert.ok(changed(before, await picture(page)) < 0.001);
  });

  await context.test("opens an animated GLB, and plays it", async () => {
    await choose(page, named("<i>arm.glb", readFileSync(path("models/tentacle.glb"))));
    await shows(page, "<i>arm");
    const before = await picture(page);
    await page.keyboard.press("Space");
    await changes(page, before, 0.01);
    await page.keyboard.press("Space");
    await picture(page, "animation");
  });

  await context.test("opens USD from its layers, as one model, and plays it", async () => {
    const shot = '#usda 1.0\n(subLayers = [@./layers/scene.usdc@]; startTimeCode = 10; endTimeCode = 34)';
    await choose(page, [named("scene.usdc", readFileSync(path("tests/seeds/usd/scene.usdc"))), named("shot.usda", shot)]);
    await shows(page, "shot");
    const before = await picture(page, "usd");
    assert.ok(covered(before) > 0.02);
    await page.keyboard.press("Space");
    await changes(page, before, 0.01);
    await page.keyboard.press("Space");
  });

  await context.test("takes a model that is dropped with its material and texture", async () => {
    const names = ["four_colors.png", "textured.mtl", "textured.obj"];
    await drop(page, names.map((name) => [name, readFileSync(path(`tests/inputs/looks/${name}`))]));
    await shows(page, "textured");
    const image = await picture(page, "textured");
    for (const channel of [0, 1, 2]) {
      const isPure = (color) => color.every((value, other) => other === channel || value < color[channel] / 2);
      assert.ok(share(image, isPure) > 0.005, `channel ${channel}`);
    }
  });

  await context.test("says that it is loading a large file, which can be cancelled", async () => {
    await cancelLargeFile(page);
    await shows(page, "textured");
  });
});

test("on a dense touch screen, one finger turns and two zoom", async (context) => {
  const page = await visit(context, { hasTouch: true, deviceScaleFactor: 2 });
  await shows(page, "teapot");
  const size = await page.locator("canvas").evaluate((canvas) => [canvas.width, canvas.clientWidth]);
  assert.deepEqual(size, [1600, 800]);
  const before = await picture(page, "dense");
  await stroke(page, [[200, 250]], [[260, 260]], [[330, 270]]);
  await changes(page, before);
  const pinch = (gap) => [[270 - gap, 280], [270 + gap, 280]];
  await stroke(page, pinch(150), pinch(120), pinch(80), pinch(40));
  await until("a smaller teapot", async () => covered(await picture(page)) < covered(before) / 3);
});

test("a browser with no adapter, or no WebGPU at all, is told so", async (context) => {
  const plain = await launch(["--disable-gpu", "--disable-features=WebGPU,WebGPUService"]);
  const page = await visit(context, {}, plain);
  context.after(() => plain.close());
  await page.locator("#failure h2").getByText(/no WebGPU/).waitFor();
  await page.addInitScript(() => delete Navigator.prototype.gpu);
  await page.reload();
  await page.getByText("This browser has no WebGPU", { exact: true }).waitFor();
  assert.ok(await page.locator("canvas").isHidden());
  await page.screenshot({ path: path("target/web/screenshots/no-webgpu.png") });
});
