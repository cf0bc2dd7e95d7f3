// Plays a GLB file with three.js, and measures how far two surfaces are from each other.

import { readFileSync } from "node:fs";

import { AnimationMixer, Box3, LoopOnce, Triangle, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

/** Without its textures, which Node cannot decode. */
export function load(file) {
  const loader = new GLTFLoader().register(() => ({ name: "no textures", loadTexture: () => Promise.resolve(null) }));
  return loader.parseAsync(new Uint8Array(readFileSync(file)).buffer, "");
}

/** The triangles of a loaded `model`, where they are at `time` in `clip`, or else at rest. */
export function triangles(model, clip, time) {
  const mixer = new AnimationMixer(model.scene);
  if (clip) {
    const action = mixer.clipAction(clip).setLoop(LoopOnce, 1);
    action.clampWhenFinished = true;
    action.play();
    mixer.setTime(time);
  }
  model.scene.updateMatrixWorld(true);
  const all = [];
  model.scene.traverse((mesh) => {
    if (!mesh.isMesh) return;
    const place = (_, vertex) => mesh.getVertexPosition(vertex, new Vector3()).applyMatrix4(mesh.matrixWorld);
    const points = Array.from({ length: mesh.geometry.attributes.position.count }, place);
    const corners = mesh.geometry.index.array;
    for (let k = 0; k < corners.length; k += 3) {
      all.push(new Triangle(points[corners[k]], points[corners[k + 1]], points[corners[k + 2]]));
    }
  });
  mixer.stopAllAction();
  return all;
}

const cornersOf = (triangles) => [...new Set(triangles.flatMap(({ a, b, c }) => [a, b, c]))];

/** The greatest distance from one of `points` to `triangles`, or infinity if that is over `reach`. */
function farthest(points, triangles, reach) {
  const cellOf = (point) => point.clone().divideScalar(reach).floor();
  const cells = new Map();
  const eachCell = (low, high, visit) => {
    for (let x = low.x; x <= high.x; x++)
      for (let y = low.y; y <= high.y; y++) for (let z = low.z; z <= high.z; z++) visit(x + 1024 * (y + 1024 * z));
  };
  for (const triangle of triangles) {
    const box = new Box3().setFromPoints([triangle.a, triangle.b, triangle.c]);
    eachCell(cellOf(box.min), cellOf(box.max), (key) => cells.get(key)?.push(triangle) ?? cells.set(key, [triangle]));
  }
  let most = 0;
  const foot = new Vector3();
  for (const point of points) {
    let least = Infinity;
    // A point that is known to be nearer than the farthest so far needs no more search.
    const search = (key) => {
      for (const triangle of cells.get(key) ?? []) {
        if (least <= most) return;
        const distance = triangle.closestPointToPoint(point, foot).distanceTo(point);
        if (distance < least) least = distance;
      }
    };
    const cell = cellOf(point);
    eachCell(cell, cell, search);
    eachCell(cell.clone().subScalar(1), cell.clone().addScalar(1), search);
    most = Math.max(most, least > reach ? Infinity : least);
  }
  return most;
}

/** From the vertices of each to the triangles of the other, as a share of the diagonal of `right`, up to `limit`. */
export function distance(played, right, limit) {
  const diagonal = new Box3().setFromPoints(cornersOf(right)).getSize(new Vector3()).length();
  const reach = limit * diagonal;
  return Math.max(farthest(cornersOf(played), right, reach), farthest(cornersOf(right), played, reach)) / diagonal;
}
