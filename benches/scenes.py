"""Measures scenes of many objects: an assembly beside Open CASCADE and assimp, and the cost of what is out of view.

Usage: scenes.py. `benches/run` builds what it needs and starts it. Each ratio is the median of those within a round.
"""

import math
import statistics
import tempfile
from pathlib import Path
from typing import Callable

from cad import silence_opencascade, time_opencascade, time_teaset
from compare import ROOT, TEASET, bench, output, read, teapots

ROUNDS = 3


def write_assembly(path: Path, side: int) -> None:
    """A STEP file that places the ring of tests/seeds so many times each way."""
    step = (ROOT / "tests/seeds/step/void.step").read_text()
    entities = [
        "#100=REPRESENTATION_MAP(#10,#101);",
        "#101=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#102),#3);",
        "#102=MANIFOLD_SOLID_BREP('',#17);",
    ]
    items = range(1000, 1000 + 3 * side * side, 3)
    for index, item in enumerate(items):
        entities += [
            f"#{item}=MAPPED_ITEM('',#100,#{item + 1});",
            f"#{item + 1}=AXIS2_PLACEMENT_3D('',#{item + 2},#7,#8);",
            f"#{item + 2}=CARTESIAN_POINT('',({9 * (index % side)}.,{9 * (index // side)}.,0.));",
        ]
    members = ",".join(f"#{item}" for item in items)
    step = step.replace("ADVANCED_BREP_SHAPE_REPRESENTATION('',(#29)", f"SHAPE_REPRESENTATION('',({members})")
    path.write_text(step.replace("DATA;", "\n".join(["DATA;", *entities])))


def write_field(path: Path, side: int) -> None:
    """A RIB file with so many instances of the teapot each way."""
    nets = [" ".join(str(x) for point in net for x in point) for net in teapots(path.with_suffix(".bpt"), 1)]
    lines = ["WorldBegin", "ObjectBegin 1", *(f'Patch "bicubic" "P" [{net}]' for net in nets), "ObjectEnd"]
    for index in range(side * side):
        place = f"{12 * (index % side)} {12 * (index // side)} 0"
        lines.append(f"TransformBegin Translate {place} ObjectInstance 1 TransformEnd")
    path.write_text("\n".join([*lines, "WorldEnd\n"]))


def write_sheet(path: Path, side: int) -> None:
    """A wavy sheet of so many distinct patches each way."""
    with path.open("w") as file:
        file.write(f"{side * side}\n")
        for index in range(side * side):
            points = [(3 * (index % side) + k // 4, 3 * (index // side) + k % 4) for k in range(16)]
            file.write("3 3\n" + "".join(f"{x} {y} {math.sin(x) * math.cos(y):.3f}\n" for x, y in points))


def report(title: str, first: Callable[[], float], second: Callable[[], float]) -> None:
    """Both return milliseconds."""
    rounds = [(first(), second()) for _ in range(ROUNDS)]
    medians = " and ".join(f"{statistics.median(times):.1f} ms" for times in zip(*rounds))
    print(f"{title}: {medians}, ratio {statistics.median(b / a for a, b in rounds):.2f}")


def frame(path: Path, x: float, y: float, height: float) -> float:
    """The time of a frame for a camera that looks straight down."""
    camera = ["--camera-position", f"{x},{y},{height}", "--camera-target", f"{x},{y},0", "--up", "y"]
    return bench(path, "--pixel-error", 0.5, *camera)["gpu-frame"]


def main(folder: Path) -> None:
    silence_opencascade()
    assembly, glb = folder / "rings.step", folder / "rings.glb"
    write_assembly(assembly, 100)
    output(TEASET, "export", assembly, "--tolerance", 0.01, "-o", glb)
    report(
        "10,000 instances from STEP, teaset and Open CASCADE",
        lambda: 1e3 * time_teaset(str(TEASET), assembly, 0.01, folder),
        lambda: 1e3 * time_opencascade(assembly, 0.01),
    )
    report(
        "The same from GLB, teaset info and assimp info --raw",
        lambda: read(TEASET, "info", glb)[0],
        lambda: read("assimp", "info", glb, "--raw")[0],
    )

    teapot, field, tile, sheet = (folder / name for name in ["teapot.rib", "field.rib", "tile.bpt", "sheet.bpt"])
    write_field(teapot, 1)
    write_field(field, 354)
    write_sheet(tile, 10)
    write_sheet(sheet, 500)
    report("One teapot in view, alone and in a field", lambda: frame(teapot, 0, 0, 12), lambda: frame(field, 0, 0, 12))
    report("32 patches in view, of 100 and of all", lambda: frame(tile, 15, 15, 20), lambda: frame(sheet, 15, 15, 20))
    million = folder / "million.bpt"
    write_sheet(million, 1000)
    for scene in (teapot, field, sheet, million):
        elapsed, memory = read(TEASET, "render", scene, "--device", "gpu", "-o", folder / "out.png")
        print(f"Rendering all of {scene.name}: {elapsed / 1e3:.1f} s, {memory / 1e9:.2f} GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
