"""Runs teaset, measures what it writes, and keeps the list of cases."""

import json
import os
import re
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import radians, tan
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

Floats = NDArray[np.float64]
Word = str | float | Path

# Small enough that a curved area or volume is well within the 0.4% that `near` allows.
FINE = ("--tolerance", 0.0005)
PIXELS = 128
EYE = 5
COLORS = ("black", "red", "green", "yellow", "blue", "magenta", "cyan", "grey")
# Times this, points with z up have y up.
Z_TO_Y = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])


class Fault(Exception):
    """What teaset did wrong."""


def expect(holds: object, fault: str) -> None:
    if not holds:
        raise Fault(fault)


def near(what: str, found: float, right: float, within: float = 0.004) -> None:
    expect(abs(found - right) <= within * abs(right), f"{what} is {found:.6g}, not {right:.6g}")


def gap(first: Floats, second: Floats) -> float:
    """The farthest that a point of either small set is from the other set."""
    distances = np.linalg.norm(first[:, None] - second[None], axis=2)
    return float(max(distances.min(0).max(), distances.min(1).max()))


def distance_to_path(points: Floats, path: Floats) -> Floats:
    best = np.full(len(points), np.inf)
    for start, step in zip(path, np.diff(path, axis=0), strict=False):
        along = np.clip((points - start) @ step / (step @ step + 1e-300), 0, 1)
        best = np.minimum(best, np.linalg.norm(points - start - along[:, None] * step, axis=1))
    return best


@dataclass(frozen=True)
class Mesh:
    """An exported OBJ file. Polygons become fans."""

    points: Floats
    uvs: Floats
    triangles: NDArray[np.int64]

    @staticmethod
    def read(path: Path) -> "Mesh":
        points, uvs, triangles = [], [], []
        for line in path.read_text().splitlines():
            keyword, *rest = line.split() or [""]
            if keyword == "v":
                points.append(rest[:3])
            elif keyword == "vt":
                uvs.append(rest[:2])
            elif keyword == "f":
                ids = [int(corner.split("/")[0]) - 1 for corner in rest]
                triangles += [[ids[0], ids[k - 1], ids[k]] for k in range(2, len(ids))]
        return Mesh(np.array(points, float), np.array(uvs, float), np.array(triangles, int).reshape(-1, 3))

    @property
    def corners(self) -> Floats:
        return self.points[self.triangles]

    @property
    def normals(self) -> Floats:
        """One for each triangle, as long as its area."""
        a, b, c = self.corners.transpose(1, 0, 2)
        return np.asarray(np.cross(b - a, c - a) / 2)

    @property
    def area(self) -> float:
        return float(np.linalg.norm(self.normals, axis=1).sum())

    @property
    def volume(self) -> float:
        return float(np.linalg.det(self.corners - self.points.mean(0)).sum() / 6)

    def expect_closed(self) -> None:
        """Each edge is crossed as often one way as the other, after merging only exactly equal positions."""
        ids = np.unique(self.points + 0.0, axis=0, return_inverse=True)[1].reshape(-1)[self.triangles]
        start, end = ids.ravel(), np.roll(ids, -1, axis=1).ravel()
        edges = np.unique(np.minimum(start, end) * len(self.points) + np.maximum(start, end), return_inverse=True)[1]
        unmatched = np.count_nonzero(np.bincount(edges, np.sign(end - start)))
        expect(unmatched == 0, f"{unmatched} edges are open or wound against their neighbour")

    def expect_solid(self, volume: float, within: float = 0.004) -> None:
        near("the volume", self.volume, volume, within)
        self.expect_closed()


def read_stl_points(path: Path) -> Floats:
    data = path.read_bytes()
    if len(data) != 84 + 50 * int.from_bytes(data[80:84], "little"):
        return np.array(re.findall(r"vertex\s+(\S+)\s+(\S+)\s+(\S+)", data.decode()), float)
    facets = np.frombuffer(data, [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")], offset=84)
    return facets["corners"].reshape(-1, 3).astype(float)


def node_matrix(node: dict[str, Any]) -> Floats:
    if "matrix" in node:
        return np.reshape(node["matrix"], (4, 4)).T
    *axis, w = node.get("rotation", [0, 0, 0, 1])
    cross, matrix = np.cross(np.eye(3), axis), np.eye(4)
    matrix[:3, :3] = (np.eye(3) + 2 * w * cross + 2 * cross @ cross) * node.get("scale", [1, 1, 1])
    matrix[:3, 3] = node.get("translation", [0, 0, 0])
    return matrix


def read_glb_points(path: Path) -> Floats:
    """The positions in a GLB file, where its nodes put them."""
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    document, buffer = json.loads(data[20:20 + length]), data[28 + length:]
    pending = [(index, np.eye(4)) for index in document["scenes"][document.get("scene", 0)]["nodes"]]
    found = []
    while pending:
        index, parent = pending.pop()
        node = document["nodes"][index]
        matrix = parent @ node_matrix(node)
        pending += [(child, matrix) for child in node.get("children", [])]
        for primitive in document["meshes"][node["mesh"]]["primitives"] if "mesh" in node else []:
            accessor = document["accessors"][primitive["attributes"]["POSITION"]]
            view = document["bufferViews"][accessor["bufferView"]]
            start = view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
            strides = (view.get("byteStride", 12), 4)
            local: Floats = np.ndarray((accessor["count"], 3), "<f4", buffer, start, strides)
            found.append(local @ matrix[:3, :3].T + matrix[:3, 3])
    return np.concatenate(found)


def color_name(pixel: Floats) -> str:
    """Which channels dominate, so that the lighting does not matter."""
    if pixel[3] < 250:
        return "clear" if pixel[3] < 5 else "translucent"
    strong = pixel[:3] > max(0.6 * pixel[:3].max(), 60)
    return COLORS[int(strong @ [1, 2, 4])]


@dataclass(frozen=True)
class Picture:
    """The plane z = 0 seen from (0, 0, EYE), with y up and a field of view of 30 degrees."""

    pixels: Floats

    def at(self, x: float, y: float = 0) -> Floats:
        scale = PIXELS / 2 / (EYE * tan(radians(15)))
        return np.asarray(self.pixels[int(PIXELS / 2 - y * scale), int(PIXELS / 2 + x * scale)])

    def expect_colors(self, names: str, x: ArrayLike, y: ArrayLike = 0) -> None:
        found = " ".join(color_name(self.at(*place)) for place in zip(*np.broadcast_arrays(x, y), strict=True))
        expect(found == names, f"the probes show {found}, not {names}")

    def expect_row(self, names: str, y: float = 0) -> None:
        """The middles of equal cells from x = -1 to 1."""
        self.expect_colors(names, np.linspace(-1, 1, 2 * len(names.split()) + 1)[1::2], y)

    def expect_column(self, names: str, x: float = 0) -> None:
        """The middles of equal cells from y = 1 down to -1."""
        self.expect_colors(names, x, np.linspace(1, -1, 2 * len(names.split()) + 1)[1::2])


@dataclass
class Teaset:
    """Runs the binary in the folder of the inputs, and keeps the messages of the last run."""

    binary: Path
    inputs: Path
    scratch: Path
    messages: str = ""

    def attempt(self, *words: Word) -> subprocess.CompletedProcess[str]:
        """Runs a command that may refuse its input, but not crash."""
        command = [str(word) for word in (self.binary, *words)]
        environment = {"XDG_RUNTIME_DIR": str(self.scratch), **os.environ}
        done = subprocess.run(
            command, cwd=self.inputs, env=environment, capture_output=True, text=True, timeout=300, check=False
        )
        own = [line for line in done.stderr.splitlines() if line.startswith(("warning:", "error:"))]
        self.messages = " ".join(own).replace(f"{self.scratch}/", "")
        # A file's name must not pass for a key word.
        for word in words[1:]:
            if Path(str(word)).suffix[1:2].isalpha():
                self.messages = self.messages.replace(str(word), "FILE").replace(Path(str(word)).name, "FILE")
        expect(done.returncode in (0, 1), f"exit {done.returncode}: {done.stderr.strip()[-200:]}")
        return done

    def run(self, *words: Word) -> str:
        done = self.attempt(*words)
        expect(done.returncode == 0, f"`{words[0]}` failed: {self.messages}")
        return done.stdout

    def says(self, pattern: str) -> bool:
        return re.search(pattern, self.messages, re.IGNORECASE) is not None

    def info(self, model: Word) -> dict[str, Any]:
        return dict(json.loads(self.run("info", model, "--json")))

    def write(self, suffix: str, *words: Word) -> Path:
        output = self.scratch / f"out.{suffix}"
        self.run(*words, "-o", output)
        return output

    def export(self, model: Word, *options: Word) -> Mesh:
        return Mesh.read(self.write("obj", "export", model, *options))

    def curve(self, points: Word, *options: Word) -> Mesh:
        return Mesh.read(self.write("obj", "curve", points, *options))

    def curve_or_refusal(self, cause: str, points: Word, *options: Word) -> Mesh | None:
        """None if the points were refused with a message that matches `cause`."""
        output = self.scratch / "out.obj"
        if self.attempt("curve", points, *options, "-o", output).returncode == 0:
            return Mesh.read(output)
        expect(self.says(cause), f"the refusal does not name its cause: {self.messages}")
        return None

    def render(self, model: Word, *options: Word, side: int = 1) -> Picture:
        camera = (f"--camera-position=0,0,{side * EYE}", "--camera-target=0,0,0", "--up=y")
        picture = ("--no-background", f"--resolution={PIXELS}x{PIXELS}", "--level=8")
        with Image.open(self.write("png", "render", model, *camera, *picture, *options)) as image:
            return Picture(np.asarray(image.convert("RGBA"), float))


Case = Callable[[Teaset], None]


class Suite:
    def __init__(self, inputs: Path) -> None:
        self.inputs = inputs
        self.cases: list[Case] = []

    def case(self, function: Case) -> Case:
        self.cases.append(function)
        return function

    def main(self, arguments: Sequence[str]) -> int:
        names = tuple(arguments[1:]) or ("",)
        unknown = [name for name in names if not any(case.__name__.startswith(name) for case in self.cases)]
        if not arguments or not Path(arguments[0]).is_file() or unknown:
            problem = f"no case starts with {unknown[0]}" if unknown else "usage: check.py PATH/TO/teaset [NAME...]"
            print(problem, file=sys.stderr)
            return 2
        chosen, failed = [case for case in self.cases if case.__name__.startswith(names)], 0
        for case in chosen:
            with tempfile.TemporaryDirectory() as scratch:
                try:
                    case(Teaset(Path(arguments[0]).resolve(), self.inputs, Path(scratch)))
                except (Fault, OSError, ValueError, LookupError, subprocess.TimeoutExpired) as fault:
                    kind = "" if isinstance(fault, Fault) else f"{type(fault).__name__}: "
                    print(f"{case.__name__}: {kind}{' '.join(str(fault).split())}", flush=True)
                    failed += 1
        print(f"{len(chosen) - failed} passed, {failed} failed")
        return int(failed > 0)


# Checks that several cases share.


def expect_loss_named(teaset: Teaset, model: str, points: Floats) -> None:
    """An STL export has every point to 0.001, or a warning or a refusal names the loss."""
    output = teaset.scratch / "out.stl"
    done = teaset.attempt("export", model, "-o", output)
    if not teaset.says(r"precis|f32|float|32.bit|round|snap|origin"):
        expect(done.returncode == 0, f"the refusal does not name its cause: {teaset.messages}")
        moved = gap(read_stl_points(output), points)
        expect(moved < 0.001, f"vertices silently moved by up to {moved:.3g}")


def expect_upright_glb(teaset: Teaset, *model: Word) -> None:
    """The GLB has the points of the OBJ, with (x, y, z) at (x, z, -y), or that turned by quarters about y."""
    points = np.unique(Mesh.read(teaset.write("obj", "export", *model)).points @ Z_TO_Y, axis=0)
    written = np.unique(read_glb_points(teaset.write("glb", "export", *model)), axis=0)
    quarter = np.array([[0, 0, -1], [0, 1, 0], [1, 0, 0]])
    moved = min(gap(written, points @ np.linalg.matrix_power(quarter, turns)) for turns in range(4))
    expect(moved < 1e-4, f"the model is not upright: its size along x, y and z is {np.ptp(written, axis=0).round(2)}")


def expect_all_facets(teaset: Teaset, model: str, count: int, volume: float) -> None:
    mesh = teaset.export(model)
    expect(len(mesh.triangles) == count, f"{len(mesh.triangles)} triangles were read, not {count}")
    expect(teaset.says("warning"), "there is no warning about the count")
    mesh.expect_solid(volume)


def expect_welded(teaset: Teaset, model: str, vertices: int, volume: float) -> None:
    info = teaset.info(model)
    found = info["vertices"], info["boundary_loops"]
    expect(found == (vertices, 0), f"there are {found[0]} vertices and {found[1]} open borders, not {vertices} and 0")
    teaset.export(model).expect_solid(volume)


def expect_round_shape(mesh: Mesh, nearest: float, farthest: float, area: float) -> None:
    """The distances from the origin are right, and the surface is covered once or twice."""
    radii = np.linalg.norm(mesh.corners, axis=2)
    near("the largest distance from the middle", radii.max(), farthest)
    near("the smallest distance from the middle", radii.min(), nearest)
    expect(0.99 * area < mesh.area < 2.01 * area, f"the area is {mesh.area:.4g}, not {area:.4g}")


def expect_columns(teaset: Teaset, table: str, points: list[tuple[float, float]]) -> None:
    cause = "column|index|ambig|unit"
    line = teaset.curve_or_refusal(cause, table, "--kind", "linear", "--level", 1)
    if line is not None and not teaset.says(cause):
        right = np.pad(np.array(points, float), ((0, 0), (0, 1)))
        expect(gap(line.points, right) < 1e-6, f"the curve silently ends at {line.points[-1]}, not {right[-1]}")


def expect_aerofoil(teaset: Teaset, table: str, thickness: float, perimeter: float) -> None:
    x, y, _ = teaset.curve(table, "--tolerance", 0.0001).points.T
    near("the chord", np.ptp(x), 1, 0.01)
    near("the perimeter", np.hypot(x - np.roll(x, 1), y - np.roll(y, 1)).sum(), perimeter, 0.01)
    near("the area", abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2, 0.68088 * thickness, 0.01)


def expect_tube(teaset: Teaset, table: str, radius: float, *options: Word) -> None:
    """The tube follows the whole curve, and reaches no farther from it than the mitre of a right angle, √2 radii."""
    path = teaset.curve(table, *options, "--tolerance", radius / 200).points
    tube = teaset.curve(table, *options, "--tube", radius, "--tolerance", radius / 50)
    reach = distance_to_path(tube.points, path).max() / radius
    expect(0.95 < reach < 1.5, f"the tube reaches {reach:.3g} radii from the curve")
    short = max((path.max(0) - tube.points.max(0)).max(), (tube.points.min(0) - path.min(0)).max())
    expect(short < radius / 10, f"the tube stops {short:.3g} short of the curve")
    tube.expect_closed()


def expect_revolved(teaset: Teaset, table: str, axis: str, volume: float) -> None:
    solid = teaset.curve_or_refusal("axis", table, "--kind", "linear", "--closed", "--revolve", axis, *FINE)
    if solid is not None:
        solid.expect_solid(volume)


def expect_flat_roof(teaset: Teaset, model: str) -> None:
    picture = teaset.render(model, "--shading", "normals")
    outer, inner, other = (picture.at(x)[:3] for x in (-0.9, -0.1, 0.1))
    expect(abs(outer - inner).max() <= 3 and abs(inner - other).max() > 30, "the normals are blended over the ridge")


def expect_red_glass(picture: Picture) -> None:
    """A red pane of alpha 0.5, with a blue wall behind its left half and nothing behind its right."""
    picture.expect_colors("magenta translucent", [-0.5, 0.5])
    near("the pane's alpha", picture.at(0.5)[3] / 255, 0.5, 0.2)


suite = Suite(Path(__file__).resolve().parent)
case = suite.case
