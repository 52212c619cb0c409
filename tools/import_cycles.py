#!/usr/bin/env python3
"""Fails if any Rust or WGSL files import each other in a circle.

A Rust file imports the files that define what its `use` lines and its paths name. A re-export leads on to the definition,
and is no import itself.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]
Imports = dict[Path, set[Path]]

NOT_CODE = re.compile(r'//[^\n]*|\'\\?.\'|r#".*?"#|"(?:\\.|[^"\\])*"', re.DOTALL)
USE = re.compile(r"(pub(?:\([^)]*\))? )?\buse\s+([^;]+);")
DEFINITION = re.compile(r"\b(?:fn|struct|enum|trait|type|const|static)\s+(\w+)|^ *(\w+) \{$", re.MULTILINE)


def paths_of(tree: str) -> Iterator[Module]:
    """The paths in a tree such as `a::{b, c::{self, d}}`."""
    open_paths: list[Module] = [()]
    path: Module = ()
    for token in re.findall(r"\w+|[{},*]", re.sub(r"\s+as\s+\w+", "", tree)) + [","]:
        if token == "{":
            open_paths.append(open_paths[-1] + path)
        elif token not in ",}":
            path += (token,)
            continue
        else:
            if path:
                yield open_paths[-1] + (() if path == ("self",) else path)
            if token == "}":
                open_paths.pop()
        path = ()


class Crate:
    def __init__(self, folder: Path) -> None:
        self.files: dict[Module, Path] = {}
        for file in sorted(folder.rglob("*.rs")):
            parts = file.relative_to(folder).with_suffix("").parts
            self.files[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = file
        self.code = {module: NOT_CODE.sub("", file.read_text("utf-8")) for module, file in self.files.items()}
        self.uses = {
            module: [(bool(public), path) for public, tree in USE.findall(code) for path in paths_of(tree)]
            for module, code in self.code.items()
        }
        self.defined = {
            module: {name for names in DEFINITION.findall(code) for name in names} for module, code in self.code.items()
        }

    def find(self, module: Module, path: Module, depth: int = 0) -> tuple[Module, bool] | None:
        """The module that a path leads to, and whether the path names an item in it."""
        if not path or path == ("*",):
            return module, bool(path)
        name, rest = path[0], path[1:]
        step = {"crate": (), "self": module, "super": module[:-1]}.get(name, (*module, name))
        if step in self.files:
            return self.find(step, rest, depth)
        if depth < 8:
            for _, used in self.uses[module]:
                if used[-1] == name and len(used) > 1:
                    return self.find(module, used + rest, depth + 1)
        if name in self.defined[module]:
            return module, True
        globs = [used[:-1] for _, used in self.uses[module] if used[-1] == "*" and depth < 3]
        return next(filter(None, (self.find(module, glob + path, depth + 1) for glob in globs)), None)

    def imports(self) -> Imports:
        imports: Imports = {}
        for module, code in self.code.items():
            body = USE.sub("", code)
            words = set(re.findall(r"\w+", body))
            paths = [path for is_public, path in self.uses[module] if not is_public or path[-1] in words]
            paths += [tuple(path.split("::")) for path in re.findall(r"(?<![\w:])\w+(?:::\w+)+", body)]
            found = filter(None, (self.find(module, path) for path in paths))
            imports[self.files[module]] = {self.files[other] for other, is_item in found if is_item and other != module}
        return imports


def shader_imports(folder: Path) -> Imports:
    def imported(file: Path) -> set[Path]:
        return {
            folder / f"{path}.wgsl" for path in re.findall(r"^#import (\S+)", file.read_text("utf-8"), re.MULTILINE)
        }

    return {file: imported(file) for file in folder.rglob("*.wgsl")}


def circles(imports: Imports) -> Iterator[list[Path]]:
    """Each is cut open once it has been found."""
    while True:
        try:
            TopologicalSorter({file: sorted(others) for file, others in imports.items()}).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            imports[circle[0]].remove(circle[1])
            yield circle


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent
    imports = shader_imports(root / "shaders")
    for folder in [root / "src", *root.glob("crates/*/src")]:
        imports |= Crate(folder).imports()
    found = list(circles(imports))
    for circle in found:
        print("error: these files import each other:", " -> ".join(str(file.relative_to(root)) for file in circle))
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
