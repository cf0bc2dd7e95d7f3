// Uses each option and each field of the npm package, with the types that they had.

import { tessellate } from "teaset";
import type { Bytes, Group, MeshObject, Model, Options } from "teaset";

function check(holds: boolean, what: string): void {
  if (!holds) throw new Error(`the package no longer ${what}`);
}

const encode = (text: string): Bytes => new TextEncoder().encode(text);

const cube = encode(`
mtllib cube.mtl
v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1
usemtl red
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8
`);
const files: Record<string, Bytes> = { "cube.mtl": encode("newmtl red\nKd 1 0 0\n") };

async function onlyObject(options: Options): Promise<[Model, MeshObject]> {
  const model: Model = await tessellate(cube, { name: "cube.obj", files, ...options });
  const [object] = model.objects;
  if (object === undefined || model.objects.length !== 1) throw new Error("a cube is no longer one object");
  return [model, object];
}

const [model, object] = await onlyObject({});
const warnings: string[] = model.warnings;
const up: "x" | "y" | "z" = model.up;
check(warnings.length === 0 && up === "y", "reads an OBJ file with y up");

const name: string = object.name;
const positions: Float32Array = object.positions;
const normals: Float32Array = object.normals;
const uvs: Float32Array = object.uvs;
const colors: Float32Array | null = object.colors;
const indices: Uint32Array = object.indices;
check(name === "cube" && indices.length === 36 && colors === null, "gives a cube twelve triangles");
check(normals.length === positions.length && 3 * uvs.length === 2 * positions.length, "fills every vertex");

const instances: Float64Array = object.instances;
const instanceNames: string[] = object.instanceNames;
check(instances.join() === "1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1" && instanceNames.length === 1, "places it once");

const groups: Group[] = object.groups;
const described = groups.map(({ start, count, color }): [number, number, [number, number, number] | null] => [
  start,
  count,
  color && [Math.round(color[0]), Math.round(color[1]), Math.round(color[2])],
]);
check(JSON.stringify(described) === "[[0,36,[1,0,0]]]", "takes colours from the files beside a model");

const [atLevel, ofLevel] = await onlyObject({ smooth: true, level: 4 });
check(atLevel.error === null && ofLevel.indices.length === 3 * 6 * 32, "cuts each face of a cage by the level");

const [within] = await onlyObject({ smooth: true, tolerance: 0.01, angle: 20, unit: "mm" });
const error: number | null = within.error;
check(error !== null && error <= 0.01, "meets a tolerance");

const refusal: unknown = await tessellate(new ArrayBuffer(0)).catch((cause: unknown) => cause);
check(refusal instanceof Error, "rejects an empty file");
