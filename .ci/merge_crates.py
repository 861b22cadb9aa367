"""Merges a library and the workspace's crates that it uses into one crate, each of them as a private module.

Usage: merge_crates.py WORKSPACE CRATE OUT

The result has the library's public items, with none re-exported from another crate of the workspace. It is meant for
rustdoc and is never built.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

# A package or a dependency, as `cargo metadata` describes it.
Metadata = dict[str, Any]


def members(workspace: Path) -> dict[str, Metadata]:
    command = ["cargo", "metadata", "--no-deps", "--format-version", "1", "--manifest-path", workspace / "Cargo.toml"]
    output = subprocess.check_output([str(word) for word in command])
    return {package["name"]: package for package in json.loads(output)["packages"]}


def module_name(package: Metadata) -> str:
    return str(package["name"]).replace("-", "_")


def sources(package: Metadata) -> Path:
    return Path(package["manifest_path"]).parent / "src"


def is_proc_macro(package: Metadata) -> bool:
    return any("proc-macro" in target["kind"] for target in package["targets"])


def dependencies(package: Metadata) -> list[Metadata]:
    """What the library itself uses. A macro crate is replaced by stand-ins, which use nothing."""
    return [] if is_proc_macro(package) else [used for used in package["dependencies"] if used["kind"] is None]


def reached(top: Metadata, workspace: dict[str, Metadata]) -> list[Metadata]:
    """The members that `top` uses, directly or not."""
    found: dict[str, Metadata] = {}
    pending = [top]
    while pending:
        for used in dependencies(pending.pop()):
            name = used["name"]
            if name in workspace and name not in found:
                found[name] = workspace[name]
                pending.append(workspace[name])
    return list(found.values())


def copy_sources(package: Metadata, folder: Path, modules: list[str]) -> None:
    """Copies a crate, and rewrites its paths for a crate in which `modules` are the other crates."""
    shutil.copytree(sources(package), folder, ignore=shutil.ignore_patterns("bin"), copy_function=shutil.copy)
    own = module_name(package)
    for path in folder.rglob("*.rs"):
        text = path.read_text(encoding="utf-8")
        if own in modules:
            text = re.sub(r"\bcrate::", f"crate::{own}::", text)
        for module in modules:
            text = re.sub(rf"(?<![\w:])(::)?{module}(?=::| as )", f"crate::{module}", text)
        path.write_text(text, encoding="utf-8")


def names_after(pattern: str, package: Metadata) -> list[str]:
    texts = (path.read_text(encoding="utf-8") for path in sorted(sources(package).rglob("*.rs")))
    return [name for text in texts for name in re.findall(pattern + r"(\w+)", text)]


def add_module(package: Metadata, folder: Path, modules: list[str]) -> None:
    if is_proc_macro(package):
        # A procedural macro cannot live in a module. A function of its name still shows where it is exported.
        folder.mkdir()
        text = "".join(f"pub fn {name}() {{}}\n" for name in names_after(r"#\[proc_macro\]\s*pub fn ", package))
    else:
        copy_sources(package, folder, modules)
        text = (folder / "lib.rs").read_text(encoding="utf-8")
        (folder / "lib.rs").unlink()
        # An exported macro lands in the root of the merged crate, but is looked for in the root of its own.
        exported = names_after(r"#\[macro_export\][^!]*?macro_rules! ", package)
        text += "".join(f"pub use crate::{name};\n" for name in exported)
    (folder / "mod.rs").write_text(text, encoding="utf-8")


def manifest(top: Metadata, inner: list[Metadata]) -> str:
    """No dependency is optional, so the features only switch code on."""
    merged = {package["name"] for package in inner}
    uses: dict[str, list[Metadata]] = {}
    for package in [top, *inner]:
        for used in dependencies(package):
            if used["name"] not in merged:
                uses.setdefault(used["name"], []).append(used)

    lines = ["[workspace]", "[package]", *(f'{key} = "{top[key]}"' for key in ("name", "version", "edition"))]
    lines += ["[features]", *(f"{feature} = []" for feature in top["features"]), "[dependencies]"]
    for name, wishes in uses.items():
        features = json.dumps(sorted({feature for wish in wishes for feature in wish["features"]}))
        defaults = json.dumps(any(wish["uses_default_features"] for wish in wishes))
        version = json.dumps(wishes[0]["req"])
        lines.append(f"{name} = {{ version = {version}, features = {features}, default-features = {defaults} }}")
    return "\n".join(lines) + "\n"


def merge(workspace: Path, crate: str, out: Path) -> None:
    packages = members(workspace)
    top = packages[crate]
    inner = reached(top, packages)
    modules = [module_name(package) for package in inner]

    copy_sources(top, out / "src", modules)
    for package in inner:
        add_module(package, out / "src" / module_name(package), modules)
    with (out / "src" / "lib.rs").open("a", encoding="utf-8") as root:
        root.writelines(f"mod {module};\n" for module in modules)
    (out / "Cargo.toml").write_text(manifest(top, inner), encoding="utf-8")
    shutil.copy(workspace / "Cargo.lock", out)


if __name__ == "__main__":
    merge(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
