"""Times `teaset export` to GLB beside Open CASCADE's reading and parallel meshing, on the CAD files of the corpus.

Usage: cad.py TEASET CORPUS. Both mesh to a thousandth of each model's diagonal, with no limit on angles. The time of
teaset is that of its whole process. That of Open CASCADE leaves out starting Python and writing a file.
"""

import json
import math
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IGESCAFControl import IGESCAFControl_Reader
from OCP.Message import Message
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document

RUNS = 3


def silence_opencascade() -> None:
    Message.DefaultMessenger_s().ChangePrinters().Clear()


def time_opencascade(model: Path, tolerance: float) -> float:
    start = time.perf_counter()
    if model.suffix == ".step":
        reader = STEPCAFControl_Reader()
        reader.SetGDTMode(False)
        reader.SetViewMode(False)
        shapes = reader.ChangeReader()
    else:
        reader = shapes = IGESCAFControl_Reader()
    reader.ReadFile(str(model))
    reader.Transfer(TDocStd_Document(TCollection_ExtendedString("XCAF")))
    BRepMesh_IncrementalMesh(shapes.OneShape(), tolerance, False, math.pi, True)
    return time.perf_counter() - start


def time_teaset(teaset: str, model: Path, tolerance: float, folder: Path) -> float:
    command = [teaset, "export", str(model), "--tolerance", str(tolerance), "-o", str(folder / "out.glb")]
    (folder / "out.glb").unlink(missing_ok=True)
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def repeat(model: Path, megabytes: int, output: Path) -> None:
    """Writes the model's entities again and again, each time under new numbers."""
    head, rest = model.read_bytes().split(b"DATA;", 1)
    data, tail = rest.rsplit(b"ENDSEC;", 1)
    pieces = re.split(rb"#(\d+)", data)
    numbers = [int(number) for number in pieces[1::2]]
    with output.open("wb") as file:
        file.write(head + b"DATA;")
        offset = 0
        while file.tell() < megabytes * 1e6:
            pieces[1::2] = [b"#%d" % (number + offset) for number in numbers]
            file.write(b"".join(pieces))
            offset += max(numbers)
        file.write(b"ENDSEC;" + tail)


def peak_megabytes(teaset: str, model: Path, tolerance: float, folder: Path) -> float:
    command = [teaset, "export", str(model), "--tolerance", str(tolerance), "-o", str(folder / "out.glb")]
    report = subprocess.run(["time", "--format", "%M", *command], check=True, capture_output=True, text=True)
    return int(report.stderr.split()[-1]) / 1e3


def main(teaset: str, corpus: Path, folder: Path) -> None:
    silence_opencascade()
    lines = (corpus / "expected/cad.jsonl").read_text().splitlines()
    tolerances = {corpus / right["file"]: 1e-3 * right["diagonal"] for right in map(json.loads, lines)}
    ours = theirs = 0.0
    for model, tolerance in tolerances.items():
        ours += min(time_teaset(teaset, model, tolerance, folder) for _ in range(RUNS))
        theirs += min(time_opencascade(model, tolerance) for _ in range(RUNS))
    print(f"{len(tolerances)} files: teaset {ours:.2f} s, Open CASCADE {theirs:.2f} s, ratio {theirs / ours:.1f}")

    model = corpus / "cad/step/nist_ctc01.step"
    for megabytes in (5, 50):
        large = folder / "large.step"
        repeat(model, megabytes, large)
        seconds = min(time_teaset(teaset, large, tolerances[model], folder) for _ in range(RUNS))
        memory = peak_megabytes(teaset, large, tolerances[model], folder)
        print(f"{large.stat().st_size / 1e6:.1f} MB of STEP: {seconds:.3f} s, {memory:.0f} MB of memory")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(sys.argv[2]), Path(scratch))
