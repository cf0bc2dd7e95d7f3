"""Measures what ambient occlusion and the ground shadow add to a whole `teaset render`.

Usage: light.py. `benches/run` builds what it needs and starts it. Each ratio is the median of those within a round.
"""

import os
import statistics
import tempfile
from pathlib import Path

from compare import ROOT, TEASET, read

ROUNDS = 9
MODELS = ROOT / "models"


def report(title: str, picture: Path, *arguments: object) -> None:
    def milliseconds(*options: str) -> float:
        return read(TEASET, "render", *arguments, *options, "-o", picture)[0]

    rounds = [(milliseconds(), milliseconds("--no-occlusion", "--no-shadow")) for _ in range(ROUNDS)]
    time = statistics.median(both for both, _ in rounds)
    ratio = statistics.median(both / neither for both, neither in rounds)
    print(f"{title}: {time:.0f} ms, which is {ratio:.2f} times as long as without occlusion and shadow")


def main(picture: Path) -> None:
    report("The teapot", picture)
    report("The rope", picture, MODELS / "rope.obj", "--smooth")
    report("The teapot at 3840 x 2160", picture, "--resolution", "3840x2160")
    clip = ["--smooth", "--animation", "stir", "--frames", 12]
    report("12 frames of the tentacle", picture, MODELS / "tentacle.glb", *clip)
    os.environ["MESA_SHADER_CACHE_DISABLE"] = "true"
    report("The teapot with no shader cache", picture)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "out.png")
