"""A user's Python file and its neighbours, run from their text as it is now."""

import importlib
import linecache
import os
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source, module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType

from experiments.encodings import read_text
from experiments.errors import ConfigError

_HOME = Path(__file__).resolve().parents[2]
_COMMON_NAMES = ("analytic", "experiments")


class Neighbourhood:
    """The modules of one folder, which can be imported only while it is `entered`.

    So a user's `random.py` never stands in for a library that a run loads later, two folders may
    each have a `helpers.py`, and a second run in one process sees an edit. A user's own
    `analytic` or `experiments` stands in for ours meanwhile, as it would if Python ran their file.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names: set[str] = set()
        self._modules: dict[str, ModuleType] = {}
        importlib.invalidate_caches()
        self._namesakes = _namesakes(folder)

    @contextmanager
    def entered(self) -> Iterator[None]:
        ours = _loaded_from(self._namesakes) if self._namesakes else set()
        hidden = {name: sys.modules.pop(name) for name in ours | self._names & sys.modules.keys()}
        sys.modules.update(self._modules)
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            loaded = self._names & sys.modules.keys()
            self._modules = {name: sys.modules.pop(name) for name in loaded}
            sys.modules.update(hidden)

    def run(self, path: Path) -> ModuleType:
        """The module of a file in this folder, run once however often it is asked for."""
        if self._namesakes.get(path.stem) == path and path.stem not in self._names:
            # An analytic.py that imports analytic does not mean itself.
            del self._namesakes[path.stem]
        with self.entered():
            for name in self._modules:
                if getattr(sys.modules[name], "__file__", None) == str(path):
                    return sys.modules[name]
            name = path.stem
            while name in sys.modules:
                name += "_"
            loader = _UncachedLoader(name, str(path))
            spec = spec_from_file_location(name, path, loader=loader)
            assert spec
            self._names.add(name)
            module = sys.modules[name] = module_from_spec(spec)
            loader.exec_module(module)
            return module

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if path is not None and name.partition(".")[0] not in self._names:
            return None
        is_namesake = name in self._namesakes
        search = _users_path(self._folder) if is_namesake else [str(self._folder), *sys.path]
        spec = PathFinder.find_spec(name, path or search)
        if spec is None or not (path or is_namesake or self._holds(spec)):
            return None
        self._names.add(name)
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _UncachedLoader(name, spec.loader.path)
        return spec

    def _holds(self, spec: ModuleSpec) -> bool:
        places = spec.submodule_search_locations or [spec.origin or ""]
        return any(Path(place).parent == self._folder for place in places)


def _users_path(folder: Path) -> list[str]:
    entries = os.environ["PYTHONPATH"].split(os.pathsep) if os.getenv("PYTHONPATH") else []
    return [str(folder), *(str(Path(entry).absolute()) for entry in entries)]


def _namesakes(folder: Path) -> dict[str, Path]:
    """The files that Python would import in place of our packages, for a script in `folder`."""
    specs = (PathFinder.find_spec(name, _users_path(folder)) for name in _COMMON_NAMES)
    files = {spec.name: Path(spec.origin) for spec in specs if spec and spec.origin}
    return {name: file for name, file in files.items() if file.resolve().parent != _HOME / name}


def _loaded_from(packages: Collection[str]) -> set[str]:
    return {name for name in sys.modules.copy() if name.partition(".")[0] in packages}


def clash_behind(error: BaseException) -> str:
    """To follow the message of an import that may have meant a user's package; or nothing."""
    top = (error.name or "").partition(".")[0] if isinstance(error, ImportError) else ""
    if top not in _COMMON_NAMES:
        return ""
    return (
        f". fadesim has a package {top}. One of your own takes its place only if it has an "
        "__init__.py, and lies beside the formula's file or on PYTHONPATH"
    )


class _UncachedLoader(SourceFileLoader):
    """Python trusts a .pyc after an edit that keeps the file's size and its time in seconds."""

    def get_code(self, fullname: str) -> CodeType:
        text = _source(Path(self.path))
        linecache.cache[self.path] = len(text), None, text.split("\n"), self.path
        return compile(text, self.path, "exec", dont_inherit=True)


def _source(path: Path) -> str:
    """As Python reads it, or else as a config is: PowerShell and old editors write no UTF-8."""
    raw = path.read_bytes()
    try:
        if 0 not in raw:
            return decode_source(raw).removesuffix("\x1a")
    except (SyntaxError, UnicodeDecodeError):
        pass
    try:
        return read_text(path)
    except ConfigError:
        raise SyntaxError(f"{path.name} is not Python text") from None
