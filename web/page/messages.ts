// What the page and its worker say to each other.

/** A file with its path in the folder that was dropped, or else its name. */
export interface GivenFile {
  path: string;
  file: File;
}

/** Files that were handed over together, or the name of a built-in model. */
export type Model = GivenFile[] | string;

/** In the screen's own pixels, of which `density` make a CSS pixel. */
export interface Size {
  width: number;
  height: number;
  density: number;
}

export interface Modifiers {
  alt: boolean;
  ctrl: boolean;
  shift: boolean;
  meta: boolean;
}

export type Phase = "down" | "move" | "up";

/** Each is a call on `Input`, in `viewer/src/input.rs`. */
export type Action =
  | { kind: "hover"; x: number; y: number }
  | { kind: "leave" }
  | { kind: "button"; x: number; y: number; button: number; pressed: boolean }
  | { kind: "touch"; x: number; y: number; finger: number; phase: Phase }
  | { kind: "wheel"; x: number; y: number; inPixels: boolean }
  | { kind: "key"; name: string; code: string; pressed: boolean; repeat: boolean }
  | { kind: "paste"; text: string }
  | { kind: "focus"; isFocused: boolean };

export type ToWorker =
  | { kind: "start"; canvas: OffscreenCanvas }
  | { kind: "resize"; size: Size }
  | { kind: "input"; action: Action; modifiers: Modifiers | undefined }
  | { kind: "open"; model: Model }
  /** To the prompt. With no name, it is cancelled. */
  | { kind: "answer"; name: string | undefined }
  | { kind: "warn"; text: string }
  | { kind: "dismiss" };

/** A question for the name of a download. */
export interface Prompt {
  heading: string;
  verb: string;
  name: string;
  extensions: string[];
}

/** What the page shows around the canvas. */
export interface Status {
  title: string;
  activity: string | undefined;
  notice: string | undefined;
  isError: boolean;
  hasEdits: boolean;
  prompt: Prompt | undefined;
  /** Whether a widget of the panel has the keyboard's focus. */
  hasFocus: boolean;
  cursor: string;
}

export type ToPage =
  | { kind: "status"; status: Status }
  /** Another model is on show. */
  | { kind: "shown"; model: Model | undefined }
  | { kind: "choose" }
  | { kind: "download"; name: string; contents: Blob }
  /** The viewer cannot draw here. */
  | { kind: "failed"; cause: string }
  /** Its wasm has stopped, most likely out of memory. A new worker may do better. */
  | { kind: "crashed"; cause: string };

export function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
