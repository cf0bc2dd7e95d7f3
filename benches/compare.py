"""Runs teaset beside its peers, prints the ratios, and plots them. `benches/run` builds what it needs and starts it.

The contenders take turns for several rounds, and each ratio is the median of those within a round.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TEASET = ROOT / "target/release/teaset"
PEERS = ROOT / "target/peers"
ROUNDS = 5
LEVEL = 63
TOLERANCE = 0.001

Patch = list[list[float]]
Times = dict[str, float]

# A title, teaset's contender, and its rivals.
RACES = [
    ("Level 63 on the adapter", "gpu",
     ["opensubdiv-gl-patches", "opensubdiv-gl-stencils", "gpu-naive", "gpu-store-only"]),
    ("Level 7 on the adapter", "gpu at level 7", ["gpu-naive at level 7", "gpu-store-only at level 7"]),
    ("Level 63 on the CPU", "cpu", ["curvo", "opensubdiv-cpu-patches", "opensubdiv-cpu-stencils", "cpu-fill"]),
    ("Level 7 on the CPU", "cpu at level 7", ["cpu-fill at level 7"]),
    ("Each vertex at 0.001 on the adapter", "gpu-adaptive for as many", ["gpu"]),
    ("Each vertex at 0.001 on the CPU", "cpu-adaptive for as many", ["cpu"]),
    ("Teapot to 0.001 on the CPU", "cpu-adaptive", ["opencascade-watson", "opencascade-delabella"]),
    ("Teapot to 0.001 on the adapter", "gpu-adaptive", ["opencascade-watson", "opencascade-delabella"]),
    ("Reading a 100 MB OBJ", "teaset info", ["assimp info --raw"]),
]


def output(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def teapots(path: Path, copies: int) -> list[Patch]:
    """Writes copies of the teapot side by side, as `teaset bench` places them, and returns their patches."""
    output(TEASET, "export", "--patches", "-o", path)
    numbers = [float(word) for word in path.read_text().split()]
    nets = [[numbers[at:at + 3] for at in range(first, first + 48, 3)] for first in range(3, len(numbers), 50)]
    patches = [
        [[x + 7 * (copy % 4), y + 5 * (copy // 4), z] for x, y, z in net] for copy in range(copies) for net in nets
    ]
    rows = ["3 3\n" + "".join(f"{x} {y} {z}\n" for x, y, z in patch) for patch in patches]
    path.write_text(f"{len(patches)}\n" + "".join(rows))
    return patches


def exact_mean(patches: list[Patch]) -> list[float]:
    """The mean of all grid points, from that of each Bernstein polynomial."""
    steps = [k / LEVEL for k in range(LEVEL + 1)]
    means = [statistics.fmean(math.comb(3, i) * t**i * (1 - t) ** (3 - i) for t in steps) for i in range(4)]
    return [
        statistics.fmean(sum(means[k // 4] * means[k % 4] * patch[k][axis] for k in range(16)) for patch in patches)
        for axis in range(3)
    ]


def evaluate(program: Path, path: Path, patches: list[Patch]) -> Times:
    """Runs a peer that evaluates grids, and checks its vertices."""
    times = {}
    for name, elapsed, count, *mean in map(str.split, output(program, path, LEVEL).splitlines()):
        is_centered = math.dist(list(map(float, mean)), exact_mean(patches)) < 1e-4
        if int(count) != len(patches) * (LEVEL + 1) ** 2 or not is_centered:
            sys.exit(f"error: {name} evaluated something else: {count} vertices around {mean}")
        times[name] = float(elapsed)
    return times


def measure(path: Path, *options: object) -> list[dict[str, Any]]:
    return list(json.loads(output(TEASET, "bench", path, "--json", *options))["results"])


def bench(path: Path, *options: object) -> Times:
    return {result["name"]: result["median_ms"] for result in measure(path, *options)}


def read(*command: object) -> tuple[float, int]:
    """The milliseconds that a whole command takes, and its peak memory in bytes."""
    start = time.perf_counter()
    child = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"error: {command[0]} failed")
    return 1e3 * (time.perf_counter() - start), 1024 * usage.ru_maxrss


def one_round(folder: Path, patches: list[Patch], facts: dict[str, str]) -> Times:
    many, one, large = folder / "many.bpt", folder / "one.bpt", folder / "large.obj"
    times = {name: elapsed for name, elapsed in bench(one, "--tolerance", TOLERANCE).items() if "adaptive" in name}
    meshed = output(sys.executable, ROOT / "benches/peers/opencascade.py", one, TOLERANCE)
    for name, elapsed, triangles in map(str.split, meshed.splitlines()):
        times[name], facts[name] = float(elapsed), f"{int(triangles):,} triangles"
    times |= evaluate(PEERS / "opensubdiv_evaluate", many, patches)
    for result in measure(many, "--level", LEVEL, "--tolerance", TOLERANCE):
        if "adaptive" in result["name"]:
            share = result["vertices"] / (len(patches) * (LEVEL + 1) ** 2)
            times[f"{result['name']} for as many"] = result["median_ms"] / share
        else:
            times[result["name"]] = result["median_ms"]
    times |= evaluate(PEERS / "release/curvo-peer", many, patches)
    times |= {f"{name} at level 7": elapsed for name, elapsed in bench(many, "--level", 7).items()}
    readers = {"teaset info": [TEASET, "info", large], "assimp info --raw": ["assimp", "info", large, "--raw"]}
    for name, command in readers.items():
        times[name], memory = read(*command)
        facts[name] = f"{memory / large.stat().st_size:.1f} times the file in memory"
    return times


def plot(bars: list[tuple[str, str, float]]) -> str:
    """An SVG of the ratios on a logarithmic axis. Each bar has its race, its rival and its ratio."""
    def x(ratio: float) -> float:
        return round(380 + 110 * math.log10(ratio), 1)

    marks, y, last_title = [], 26, ""
    for title, rival, ratio in bars:
        if title != last_title:
            y, last_title = y + 26, title
            marks.append(f'<text x="10" y="{y}" font-weight="bold">{title}</text>')
        y += 19
        left, right = sorted([x(1), x(ratio)])
        color = "#1763c6" if ratio >= 1 else "#9aa4b2"
        marks.append(f'<text x="24" y="{y}">{rival.removesuffix(" at level 7")}</text>')
        marks.append(f'<rect x="{left}" y="{y - 11}" width="{right - left:.1f}" height="14" fill="{color}"/>')
        marks.append(f'<text x="{right + 5}" y="{y}">{float(f"{ratio:.2g}"):g}×</text>')
    grid = [
        f'<path d="M{x(tick)},36V{y + 8}" stroke="#d5d9de"/>'
        f'<text x="{x(tick)}" y="{y + 24}" text-anchor="middle">{tick}×</text>'
        for tick in (1, 10, 100, 1000)
    ]
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="760" height="{y + 36}"'
        ' font-family="sans-serif" font-size="12" fill="#223">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        '<text x="10" y="22" font-size="14">'
        'The speed of teaset over that of each rival. Grey rivals are its own ceilings.</text>',
        *grid,
        *marks,
        "</svg>\n",
    ])


def main() -> None:
    facts: dict[str, str] = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        teapots(folder / "one.bpt", 1)
        patches = teapots(folder / "many.bpt", 16)
        output(TEASET, "export", "--level", 120, "-o", folder / "large.obj")
        print(f"The OBJ has {(folder / 'large.obj').stat().st_size:,} bytes")
        rounds = [one_round(folder, patches, facts) for _ in range(ROUNDS)]

    def median(name: str) -> str:
        return f"{statistics.median(times[name] for times in rounds):9.2f} ms"

    bars = []
    for title, ours, rivals in RACES:
        print(f"\n{title}\n  {ours:28}{median(ours)}  {facts.get(ours, '')}")
        for rival in rivals:
            ratios = sorted(times[rival] / times[ours] for times in rounds)
            bars.append((title, rival, statistics.median(ratios)))
            spread = f"({ratios[0]:.2f} to {ratios[-1]:.2f})"
            print(f"  {rival:28}{median(rival)}{bars[-1][2]:9.2f}×  {spread}  {facts.get(rival, '')}")
    (PEERS / "ratios.svg").write_text(plot(bars))
    print("\nThe plot is target/peers/ratios.svg")


if __name__ == "__main__":
    main()
