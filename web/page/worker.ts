// Runs the viewer: hands it input and files, draws a frame when one is due, and tells the page what to show.

import { type Action, type GivenFile, type Prompt, type Size, type ToPage, type ToWorker, describe } from "./messages.js";
import init, { Files, Input, type Prompt as WasmPrompt, Screen, Viewer } from "./teaset_viewer.js";

/** With more frames queued on the GPU, the picture would lag behind the pointer. */
const MAX_FRAMES_IN_FLIGHT = 2;
/** How often to look whether the GPU has finished, in milliseconds. */
const POLL = 8;
/** A device that fails again within this many milliseconds is given up. */
const PROBATION = 10_000;
/** The readers take no larger file, and a model must fit into 4 GB beside its files. */
const MAX_BYTES = 2 ** 30;

function tell(message: ToPage): void {
  postMessage(message);
}

function crash(error: unknown): void {
  tell({ kind: "crashed", cause: describe(error) });
}

class Driver {
  private readonly input = new Input();
  private size: Size = { width: 0, height: 0, density: 1 };
  private cursor = "default";
  private timer: number | undefined;
  private wantsFrame = true;
  private isFrameRequested = false;
  private isRestarting = false;
  private restartedAt = -Infinity;
  /** How many sets of files are being fetched from the disk. */
  private reading = 0;
  /** The files that were last handed to the viewer, until they are on show or have failed. */
  private opening: GivenFile[] | undefined;
  private generation = 0;
  private lastStatus = "";

  constructor(
    private readonly canvas: OffscreenCanvas,
    private readonly viewer: Viewer,
  ) {}

  receive(message: ToWorker): void {
    switch (message.kind) {
      case "start":
        break;
      case "resize":
        this.size = message.size;
        break;
      case "input":
        if (message.modifiers) {
          const { alt, ctrl, shift, meta } = message.modifiers;
          this.input.modifiers(alt, ctrl, shift, meta);
        }
        deliver(message.action, this.input);
        break;
      case "open":
        if (typeof message.model === "string") {
          this.viewer.openBuiltIn(message.model);
        } else {
          void this.open(message.model);
        }
        break;
      case "answer":
        this.viewer.answer(message.name);
        break;
      case "warn":
        this.viewer.warn(message.text);
        break;
      case "dismiss":
        this.viewer.dismiss();
        break;
    }
    this.wantsFrame = true;
    this.step();
  }

  private async open(given: GivenFile[]): Promise<void> {
    const total = given.reduce((sum, { file }) => sum + file.size, 0);
    if (total > MAX_BYTES) {
      this.viewer.warn(`the page opens up to 1 GB of files at once, and these are ${(total / MAX_BYTES).toFixed(1)} GB`);
      return;
    }
    this.reading += 1;
    const files = new Files();
    try {
      for (const { path, file } of given) {
        const bytes = await file.arrayBuffer().catch(describe);
        if (typeof bytes === "string") {
          files.free();
          this.viewer.warn(`cannot read ${path}: ${bytes}`);
          return;
        }
        files.add(path, new Uint8Array(bytes));
      }
      this.viewer.open(files);
      this.opening = given;
    } finally {
      this.reading -= 1;
      this.step();
    }
  }

  /** Reports, does any work that waits, and arranges to be called again if more is to come. */
  private step(): void {
    clearTimeout(this.timer);
    if (this.isRestarting) {
      return;
    }
    const status = this.viewer.status();
    const { hasWork, wantsScreenshot, nextFrame, framesInFlight, generation } = status;
    const { title, notice, isError, hasEdits, hasFocus, builtIn, isAsking } = status;
    const prompt = plain(status.prompt);
    const activity = this.reading > 0 ? "Loading…" : status.activity;
    status.free();

    const report = { title, activity, notice, isError, hasEdits, prompt, hasFocus, cursor: this.cursor };
    if (JSON.stringify(report) !== this.lastStatus) {
      this.lastStatus = JSON.stringify(report);
      tell({ kind: "status", status: report });
    }
    if (generation !== this.generation) {
      this.generation = generation;
      tell({ kind: "shown", model: builtIn ?? this.opening });
    }
    if (activity === undefined && !isAsking) {
      this.opening = undefined;
    }
    this.runErrands();

    if (wantsScreenshot) {
      void this.viewer.screenshot().then(() => {
        this.wantsFrame = true;
        this.step();
      });
    }
    if (hasWork) {
      // Not in a frame's callback, which would keep that frame from the screen.
      this.timer = setTimeout(() => { this.work(); });
    } else if ((this.wantsFrame || nextFrame === 0) && framesInFlight < MAX_FRAMES_IN_FLIGHT) {
      this.requestFrame();
    } else if (framesInFlight > 0 || nextFrame !== undefined) {
      this.timer = setTimeout(() => { this.step(); }, framesInFlight > 0 ? POLL : nextFrame);
    }
  }

  private work(): void {
    this.viewer.work();
    this.wantsFrame = true;
    this.step();
  }

  private runErrands(): void {
    for (const errand of this.viewer.takeErrands()) {
      const { name } = errand;
      const contents = new Blob([errand.intoBytes()]);
      tell(name === undefined ? { kind: "choose" } : { kind: "download", name, contents });
    }
  }

  private requestFrame(): void {
    if (!this.isFrameRequested) {
      this.isFrameRequested = true;
      requestAnimationFrame(() => { this.draw(); });
    }
  }

  private draw(): void {
    this.isFrameRequested = false;
    this.wantsFrame = false;
    const { width, height, density } = this.size;
    try {
      this.cursor = this.viewer.draw(this.input, width, height, density, performance.now() / 1000);
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) {
        throw error;
      }
      void this.restart(describe(error));
    }
    this.step();
  }

  /** Opens the device again. The model and its edits are on the CPU, and stay. */
  private async restart(cause: string): Promise<void> {
    this.isRestarting = true;
    const isHopeless = performance.now() - this.restartedAt < PROBATION;
    const screen = isHopeless ? undefined : await Screen.open(this.canvas).catch(() => undefined);
    if (!screen) {
      this.viewer.rescue();
      this.runErrands();
      tell({ kind: "failed", cause });
      return;
    }
    this.viewer.restart(screen, cause);
    this.restartedAt = performance.now();
    this.isRestarting = false;
    this.wantsFrame = true;
    this.step();
  }
}

/** A copy that can be sent to the page. The original is freed. */
function plain(prompt: WasmPrompt | undefined): Prompt | undefined {
  if (!prompt) {
    return undefined;
  }
  const { heading, verb, name, extensions } = prompt;
  prompt.free();
  return { heading, verb, name, extensions };
}

function deliver(action: Action, input: Input): void {
  switch (action.kind) {
    case "hover":
      input.hover(action.x, action.y);
      break;
    case "leave":
      input.leave();
      break;
    case "button":
      input.button(action.x, action.y, action.button, action.pressed);
      break;
    case "touch":
      input.touch(action.x, action.y, action.finger, action.phase);
      break;
    case "wheel":
      input.wheel(action.x, action.y, action.inPixels);
      break;
    case "key":
      input.key(action.name, action.code, action.pressed, action.repeat);
      break;
    case "paste":
      input.paste(action.text);
      break;
    case "focus":
      input.focus(action.isFocused);
      break;
  }
}

let driver: Driver | undefined;
/** What came before there was a viewer. */
const early: ToWorker[] = [];

async function start(canvas: OffscreenCanvas): Promise<void> {
  await init();
  let screen: Screen;
  try {
    screen = await Screen.open(canvas);
  } catch (error) {
    tell({ kind: "failed", cause: describe(error) });
    return;
  }
  driver = new Driver(canvas, new Viewer(screen));
  for (const message of early.splice(0)) {
    driver.receive(message);
  }
}

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  if (data.kind === "start") {
    void start(data.canvas);
  } else if (driver) {
    driver.receive(data);
  } else {
    early.push(data);
  }
});
addEventListener("error", (event) => {
  event.preventDefault();
  crash(event.error);
});
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  crash(event.reason);
});
