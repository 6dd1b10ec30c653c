"""Writes scene files."""

import os
import re
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from ..errors import RastertwinError
from ..formats.encodings import rewritten, text_of
from ..output import is_temporary, write_files
from ..user_shaders.files import FILE_KEYS, is_example, path_of
from .capture_settings import TABLES_THAT_APPLY
from .file_format import VERSION, with_paths
from .patterns import PATTERNS

Table = dict[str, Any]

if TYPE_CHECKING:
    from .scene import Scene


def shader_copies(scene: "Scene", under: str) -> dict[Path, str]:
    """Choose a name under a folder for each of a scene's shader files, so that their includes still work."""
    files = scene.arrangement.assets.shader_files
    folders = sorted({path.parent for path in files} | set(_include_folders(scene)))
    roots = [
        folder for folder in folders if not any(folder.is_relative_to(other) for other in folders if other != folder)
    ]
    return {
        path: f"{_numbered(under, number)}/{path.relative_to(root).as_posix()}"
        for path in files
        for number, root in enumerate(roots)
        if path.is_relative_to(root)
    }


def _numbered(folder: str, index: int) -> str:
    return f"{folder}-{index + 1}" if index else folder


def scene_text(scene: "Scene", folder: Path, copies: Mapping[Path, str] | None = None) -> str:
    """A scene file for that folder that spells out every setting, so that it gives one picture on any machine.

    `copies` names the files that have been copied into the folder.
    """
    lists = {"object": scene.objects, "viewport": scene.viewports, "figure": scene.figures, "pass": scene.passes}
    table = scene.model_dump(by_alias=True, exclude_none=True, exclude={"objects", "viewports", "figures", "passes"})
    for key, listed in lists.items():
        if listed:
            table[key] = [each.model_dump(exclude_defaults=True) for each in listed]
    return _as_toml(_portable(_naming_copies(table, scene, folder, copies or {}), scene, folder))


def _naming_copies(table: Table, scene: "Scene", folder: Path, copies: Mapping[Path, str]) -> Table:
    """Let a scene's table name the copies of its shader files, and of the folders that those are included from."""

    def copy_of(name: str, key: str) -> str:
        path = path_of(name, key)
        copy = copies.get(Path(os.path.abspath(scene.arrangement.assets.paths.get(str(path), path))))  # noqa: PTH100
        return str(folder.absolute() / copy) if copy else name

    of_objects = [each.get("material", {}).get("shader", {}) for each in table.get("object", ())]
    for shader in (table.get("shader", {}), *of_objects, *table.get("pass", ())):
        for key in shader.keys() & set(FILE_KEYS):
            shader[key] = copy_of(shader[key], key)
        if shader.get("include"):
            shader["include"] = [
                each for name in shader["include"] for each in _folder_copy(name, scene, folder, copies)
            ]
    if table.get("post"):
        table["post"] = [copy_of(name, "fragment") for name in table["post"]]
    return table


def _folder_copy(name: str, scene: "Scene", folder: Path, copies: Mapping[Path, str]) -> list[str]:
    """Name what stands for a folder of includes. One outside, from which nothing was included, is left out."""
    included = _resolved(name, scene)
    for path, copy in copies.items():
        if path.is_relative_to(included):
            return [str((folder.absolute() / copy).parents[len(path.relative_to(included).parts) - 1])]
    return [name] if included.is_relative_to(folder.resolve()) else []


def _resolved(name: str, scene: "Scene") -> Path:
    return scene.arrangement.assets.paths.get(name, Path(name)).resolve()


def _include_folders(scene: "Scene") -> list[Path]:
    return [_resolved(name, scene) for recipe in scene.arrangement.shaders for name in recipe.include]


def save_scene(scene: "Scene", file: Path, replacing: tuple["Scene", bytes] | None = None) -> bytes:
    """Write the keys that were given, and give the file's content. Rules that are left out still follow the driver.

    `replacing` is the scene that the file holds and its content, whose comments, layout and encoding are then kept.
    """
    if scene.captured and file.suffix.lower() == ".rtcap":
        write_files(file.parent, {file.name: (content := capture_content(scene))})
        return content
    if file.suffix.lower() != ".toml":
        raise RastertwinError(f"cannot write {file}: the name of a scene file ends in .toml")
    # A scene file cannot name a folder outside its own, so what is included from one is copied beside it.
    outside = [each for each in _include_folders(scene) if not each.is_relative_to(file.parent.resolve())]
    copies = {
        path: copy
        for path, copy in shader_copies(scene, f"{file.stem}-include").items()
        if any(map(path.is_relative_to, outside))
    }
    texts = {copy: scene.arrangement.assets.shader_files[path].encode() for path, copy in copies.items()}
    table = _given_keys(scene, file.parent, copies)
    if scene.capture.file and is_temporary(_resolved(scene.capture.file, scene)):
        table["capture"]["file"] = (copy := f"{file.stem}-frame.rtcap")
        texts[copy] = capture_content(scene)
    content = _as_toml(table).encode()
    if replacing:
        old_scene, old_content = replacing
        text = _edited(text_of(old_content), _given_keys(old_scene, file.parent), table) or _as_toml(table)
        try:
            content = rewritten(old_content, text)
        except UnicodeEncodeError:  # TOML's own encoding holds everything
            content = text.encode()
    write_files(file.parent, {file.name: content, **texts}, scene.arrangement.assets.files)
    return content


def capture_content(scene: "Scene") -> bytes:
    """Give the file of a scene's capture. It has the frame as the program drew it, without the scene's changes."""
    from ..captures.file import capture_bytes

    assert scene.captured
    return capture_bytes(scene.captured.frame.capture)


def scene_files(scene: "Scene", name: str, folder: Path) -> dict[str, bytes]:
    """Give a scene file that draws the same picture anywhere, with copies of the shaders, which are being edited."""
    assets, under = scene.arrangement.assets, "shaders" if name == "scene" else f"{name}-shaders"
    if not scene.captured:
        copies = shader_copies(scene, under)
        files = {copies[path]: text.encode() for path, text in assets.shader_files.items()}
        return files | {f"{name}.toml": scene_text(scene, folder, copies).encode()}
    edited = scene.captured.programs.edited
    files = {f"{under}/{shader}": assets.shader_files[path].encode() for shader, path in edited.items()}
    table = scene.model_dump(mode="json", by_alias=True, exclude_none=True, include={"version", *TABLES_THAT_APPLY})
    table["rules"] = scene.all_rules.model_dump(mode="json")
    table["capture"] |= {"file": "frame.rtcap", "shaders": {shader: f"{under}/{shader}" for shader in edited}}
    return files | {"frame.rtcap": capture_content(scene), f"{name}.toml": _as_toml(table).encode()}


def keys_with_full_paths(scene: "Scene") -> Table:
    """Give the keys that were given, in a form that means the same in any folder."""
    table = scene.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=True)
    return dict(with_paths(table, lambda name: str(scene.arrangement.assets.paths.get(name, Path(name).absolute()))))


def _given_keys(scene: "Scene", folder: Path, copies: Mapping[Path, str] | None = None) -> Table:
    table = scene.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=True)
    if copies is not None:
        table = _naming_copies(table, scene, folder, copies)
    return _portable({"version": VERSION, **table}, scene, folder)


def _portable(table: Table, scene: "Scene", folder: Path) -> Table:
    """Name the files near the folder relative to it, so that they and the scene file can move together."""
    home = folder.resolve()

    def portable(name: str) -> str:
        path = scene.arrangement.assets.paths.get(name, Path(name)).resolve()
        is_near = any(path.is_relative_to(above) for above in (home, *home.parents[:-1][:3]))
        relative = Path(os.path.relpath(path, home)).as_posix() if is_near else path.as_posix()
        return "./" + relative if relative in PATTERNS or is_example(relative) else relative

    return dict(with_paths(table, portable))


def _as_toml(table: Table) -> str:
    import tomli_w

    # tomli-w gives each number of a list its own line.
    return re.sub(
        r"\[\n((?: +[-+.\de]+,\n)+) *\]",
        lambda found: f"[{', '.join(found[1].replace(',', '').split())}]",
        tomli_w.dumps(table),
    )


def _edited(text: str, old: Table, new: Table) -> str | None:
    """Change only the keys that differ. None if the text is laid out in a way that would not survive that."""
    import tomlkit

    try:
        document = tomlkit.parse(text)
        expected = document.unwrap()
        for target in (document, expected):
            _merge(target, old, new)
        edited = document.as_string()
        return edited if tomlkit.parse(edited).unwrap() == expected else None
    except (tomlkit.exceptions.TOMLKitError, ValueError, LookupError, TypeError):
        return None


def _merge(target: MutableMapping[str, Any], old: Table, new: Table) -> None:
    for key in old.keys() - new.keys():
        del target[key]
    for key, value in new.items():
        before = old.get(key)
        if value == before:
            continue
        if isinstance(value, dict) and isinstance(before, dict):
            _merge(target[key], before, value)
        elif _are_tables(value) and _are_tables(before) and len(value) == len(before):
            for index, pair in enumerate(zip(before, value, strict=True)):
                _merge(target[key][index], *pair)
        else:
            target[key] = value


def _are_tables(value: object) -> TypeGuard[list[Table]]:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)
