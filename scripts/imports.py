"""Checks that each folder of src uses only the layers below it, and that no files import each other in a circle.

A name counts as coming from the file that defines it, whatever re-exports it on the way. Tests may use anything.
"""

import graphlib
import re
import sys
from dataclasses import dataclass
from pathlib import Path

# From the bottom up. docs/architecture.md describes them.
LAYERS = [
    "encoding guard hashed order parallel simd time wgsl words",
    "spline",
    "mesh rig",
    "patch",
    "brep limit",
    "tessellate",
    "scene",
    "formats outline",
    "usd",
    "export render",
    "viewer",
    "cli web",
]

Names = tuple[str, ...]
USE = re.compile(r"^\s*(?:pub\S* )?use ([^;]*);", re.MULTILINE)


@dataclass
class Module:
    file: Path
    # By the name that each gets here.
    imports: dict[str, Names]
    # Without imports, comments, strings and tests.
    code: str


def expand(tree: str) -> list[str]:
    """The paths of one `use`, such as `a::b` and `a::c` of `a::{b, c}`."""
    innermost = re.compile(r"([\w:]*)\{([^{}]*)\}")
    while "{" in tree:
        tree = innermost.sub(lambda group: ",".join(group[1] + path.strip() for path in group[2].split(",")), tree)
    return [path for path in tree.split(",") if not path.endswith("::")]


def read(file: Path) -> Module:
    text = re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text(encoding="utf-8"))[0]
    text = re.sub(r'//.*|"(?:[^"\\\n]|\\.)*"|pub\(in [\w:]+\)', "", text)
    imports = {}
    for tree in USE.findall(text):
        for use in expand(tree):
            path, _, alias = use.partition(" as ")
            names = tuple(path.removesuffix("::self").split("::"))
            imports[alias or names[-1]] = names
    return Module(file, imports, USE.sub("", text))


def resolve(modules: dict[Names, Module], here: Names, path: Names) -> Names | None:
    """The module that defines the item at `path`, or None if that is a module or lies in another crate."""
    for position, name in enumerate(path):
        if name == "crate":
            here = ()
        elif name == "super":
            here = here[:-1]
        elif name == "self":
            continue
        elif (*here, name) in modules and position + 1 < len(path):
            here = (*here, name)
        elif modules[here].imports.get(name, (name,))[0] != name:
            return resolve(modules, here, modules[here].imports[name] + path[position + 1:])
        else:
            return here if position > 0 and (*here, name) not in modules else None
    return None


def main() -> int:
    modules: dict[Names, Module] = {("web",): Module(Path("src/lib.rs"), {}, "")}
    for file in Path("src").rglob("*.rs"):
        names = file.with_suffix("").parts[1:]
        if not names[-1].endswith("tests") and names != ("main",):
            modules[names[:-1] if names[-1] in ("mod", "lib") else names] = read(file)

    uses: dict[Names, set[Names]] = {}
    for here, module in modules.items():
        paths = [path for name, path in module.imports.items() if re.search(rf"\b{re.escape(name)}\b", module.code)]
        paths += [tuple(path.split("::")) for path in re.findall(r"(?<![\w:])[a-z_]+(?:::\w+)+", module.code)]
        found = (resolve(modules, here, path) for path in paths)
        uses[here] = {other for other in found if other and other != here}

    height = {folder: number for number, layer in enumerate(LAYERS) for folder in layer.split()}
    faults = [f"src/{folder} is in no layer" for folder in {here[0] for here in uses if here} - height.keys()]
    for here, others in uses.items():
        for other in others:
            if here and here[0] != other[0] and height.get(here[0], 0) <= height.get(other[0], -1):
                faults.append(f"{modules[here].file} uses {modules[other].file}, which is not in a lower layer")
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        faults.append("a circle of imports: " + " <- ".join(str(modules[names].file) for names in error.args[1]))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
