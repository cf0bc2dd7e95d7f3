// The page in headless Chromium, on its software WebGPU. Screenshots are left in target/web/screenshots.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { PNG } from "pngjs";

import { serve } from "../tools/server.js";
import { SOFTWARE_WEBGPU, launch, path, scratchFolder, teaset } from "./support.js";

const PATIENCE = 60_000;
const folder = scratchFolder();
const server = await serve(path("target/web/site"), 0);
const browser = await launch(SOFTWARE_WEBGPU);
after(async () => {
  await browser.close();
  server.close();
});

/** Opens the page for one test, which fails if the console has an error or anything is fetched from elsewhere. */
async function visit(context, settings = {}, inBrowser = browser) {
  const page = await inBrowser.newPage({ viewport: { width: 800, height: 500 }, ...settings });
  const complaints = [];
  page.setDefaultTimeout(PATIENCE);
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url().startsWith(server.url) || complaints.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(server.url);
  return page;
}

async function until(what, holds) {
  const end = Date.now() + PATIENCE;
  while (!(await holds())) {
    assert.ok(Date.now() < end, `waited in vain for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}

const shows = (page, name) => until(name, async () => (await page.title()).startsWith(`${name} - `));
const triangles = async (page) => Number((await page.title()).match(/([\d,]+) triangles/)[1].replaceAll(",", ""));
const choose = (page, files) => page.locator("input[type=file]").setInputFiles(files);
const named = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(buffer) });

/** The middle of the picture, clear of the panel and the banners. */
async function picture(page, name) {
  if (name) {
    await page.screenshot({ path: path(`target/web/screenshots/${name}.png`) });
  }
  return PNG.sync.read(await page.screenshot({ clip: { x: 40, y: 140, width: 460, height: 280 } }));
}

/** The share of the pixels that pass `is`, which gets a pixel's red, green and blue, and its offset. */
function share({ data }, is) {
  let count = 0;
  for (let offset = 0; offset < data.length; offset += 4) {
    count += is(data.subarray(offset, offset + 3), offset) ? 1 : 0;
  }
  return count / (data.length / 4);
}
const covered = (image) => share(image, (color) => Math.max(...color) > 110);
const changed = (a, b) => share(a, (color, offset) => color.some((value, n) => Math.abs(value - b.data[offset + n]) > 16));
const changes = (page, before, least = 0.03) =>
  until("another picture", async () => changed(before, await picture(page)) > least);

async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  const file = join(folder, download.suggestedFilename());
  await download.saveAs(file);
  return file;
}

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
      // The prompt is drawn on the canvas, some frames later. Until then Enter only frames the model.
      let hasBegun = false;
      page.once("download", () => (hasBegun = true));
      await until("the download", async () => {
        await page.keyboard.press("Enter");
        return hasBegun;
      });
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
    const files = names.map((name) => [name, [...readFileSync(path(`tests/inputs/looks/${name}`))]]);
    const dataTransfer = await page.evaluateHandle((files) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of files) {
        transfer.items.add(new File([new Uint8Array(bytes)], name));
      }
      return transfer;
    }, files);
    await page.dispatchEvent("canvas", "drop", { dataTransfer });
    await shows(page, "textured");
    const image = await picture(page, "textured");
    for (const channel of [0, 1, 2]) {
      const isPure = (color) => color.every((value, other) => other === channel || value < color[channel] / 2);
      assert.ok(share(image, isPure) > 0.005, `channel ${channel}`);
    }
  });

  await context.test("says that it is loading a large file, which can be cancelled", async () => {
    const side = 1200;
    const lines = [];
    for (let n = 0; n < side * side; n++) {
      lines.push(`v ${n % side} ${Math.floor(n / side)} ${n % 7}`);
      if (n > side && n % side > 0) {
        lines.push(`f ${n - side} ${n - side + 1} ${n + 1} ${n}`);
      }
    }
    writeFileSync(join(folder, "large.obj"), lines.join("\n"));
    await choose(page, join(folder, "large.obj"));
    await page.locator("#activity").getByText("Loading…").waitFor();
    await page.evaluate(() => (document.title = ""));
    await page.locator("#activity button").click();
    await shows(page, "textured");
  });
});

test("on a dense touch screen, one finger turns and two zoom", async (context) => {
  const page = await visit(context, { hasTouch: true, deviceScaleFactor: 2 });
  await shows(page, "teapot");
  const size = await page.locator("canvas").evaluate((canvas) => [canvas.width, canvas.clientWidth]);
  assert.deepEqual(size, [1600, 800]);
  const session = await page.context().newCDPSession(page);
  const stroke = async (...steps) => {
    for (const [number, fingers] of steps.entries()) {
      const touchPoints = fingers.map(([x, y], id) => ({ x, y, id }));
      await session.send("Input.dispatchTouchEvent", { type: number === 0 ? "touchStart" : "touchMove", touchPoints });
    }
    await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  };
  const before = await picture(page, "dense");
  await stroke([[200, 250]], [[260, 260]], [[330, 270]]);
  await changes(page, before);
  const pinch = (gap) => [[270 - gap, 280], [270 + gap, 280]];
  await stroke(pinch(150), pinch(120), pinch(80), pinch(40));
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
