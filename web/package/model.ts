/** The contents of a file. Node's `Buffer` is one. */
export type Bytes = ArrayBuffer | ArrayBufferView;

/** With neither a tolerance nor a level, the tolerance is 0.1% of the model's diagonal. */
export interface Options {
  /** How far the mesh may be from the true surface, in the model's unit. CAD files are in millimetres. */
  tolerance?: number | undefined;
  /** The most that the normal may turn across a triangle, in degrees. For CAD files with no tolerance it is 30. */
  angle?: number | undefined;
  /** Instead of those: the number of segments along each side of each patch, from 1 to 512. */
  level?: number | undefined;
  /** Takes polygon meshes as cages, and tessellates their Catmull-Clark surfaces. */
  smooth?: boolean | undefined;
  /** The unit to convert to, where a file states its own. */
  unit?: "mm" | "cm" | "m" | "in" | undefined;
  /** The file's name or path. It is for messages, and for objects with no name. The format is told from the bytes. */
  name?: string | undefined;
  /** The files that the model refers to, by their names or paths: materials, buffers, displacement maps. */
  files?: Record<string, Bytes> | undefined;
}

export interface Model {
  /** Each mesh comes once, however often it is placed. */
  objects: MeshObject[];
  /** The error achieved, or `null` with a level. */
  error: number | null;
  /** What was odd in the file, or left out. */
  warnings: string[];
  /** The axis that points up. Coordinates are the file's own. */
  up: "x" | "y" | "z";
}

export interface MeshObject {
  name: string;
  /** Three numbers for each vertex. */
  positions: Float32Array;
  /** Three numbers for each vertex. */
  normals: Float32Array;
  /** Two numbers for each vertex. */
  uvs: Float32Array;
  /** Linear red, green, blue and alpha for each vertex, if the file has them. */
  colors: Float32Array | null;
  /** Three for each triangle, counter-clockwise from outside. */
  indices: Uint32Array;
  /** They cover the indices, in order. */
  groups: Group[];
  /** A matrix for each place where the object stands: 16 numbers, column by column. There is at least one. */
  instances: Float64Array;
  /** One for each matrix. */
  instanceNames: string[];
}

/** A run of indices with one colour. */
export interface Group {
  start: number;
  count: number;
  /** In sRGB from 0 to 1, if the file gives one. */
  color: [number, number, number] | null;
}
