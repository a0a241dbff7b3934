"""Finding the kinds of elements and media: netsim's own, and those that installed packages offer.

A netlist can name a kind, but never a module to import.
"""

import functools
import importlib
import pkgutil
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Generic, TypeVar

from netsim.errors import ParameterError, warn

GROUP = "netsim.plugins"

D = TypeVar("D")
T = TypeVar("T")
_put_off: list[Callable[[], None]] = []


class Registry(Generic[D]):
    """The kinds that a package's modules define. All are imported only when a kind is not yet known.

    `homes` names, for a module of everyday kinds, those kinds. That saves looking for them.
    """

    def __init__(self, package: str, homes: Mapping[str, str] | None = None) -> None:
        self._package = package
        self._homes = {kind: module for module, kinds in (homes or {}).items() for kind in kinds.split()}
        self._kinds: dict[str, type[D]] = {}
        self._complete = False

    def register(self, kind: str, *aliases: str) -> Callable[[T], T]:
        def decorate(cls: Any) -> Any:
            for name in (kind, *aliases):
                if name in self._kinds:
                    raise ParameterError(
                        f"the kind '{name}' is already registered, by {self._kinds[name].__module__}",
                        "Choose another name.",
                    )
            cls.kind = kind
            self._kinds.update(dict.fromkeys((kind, *aliases), cls))
            return cls

        return decorate

    def register_outside(self, kind: str, *aliases: str) -> Callable[[T], T]:
        """For a kind that is not the package's own. The built-in ones keep their names."""
        for name in (kind, *aliases):
            if not (isinstance(name, str) and re.fullmatch("[a-z][a-z0-9_]*", name)):
                raise ParameterError(
                    f"a kind cannot be named {name!r}", "Use lower-case letters, digits and _, in quotes."
                )
        self._import_all()
        return self.register(kind, *aliases)

    def get(self, kind: str) -> type[D] | None:
        if kind not in self._kinds and kind in self._homes:
            importlib.import_module(f"{self._package}.{self._homes[kind]}")
        if kind not in self._kinds and not self._complete:
            # A module of the kind's own name saves importing all the others.
            folder = Path(importlib.import_module(self._package).__path__[0])
            for path in folder.rglob("*.py"):
                if path.stem == kind:
                    importlib.import_module(
                        ".".join([self._package, *path.parent.relative_to(folder).parts, kind])
                    )
        if kind not in self._kinds:
            self._import_all()
        return self._kinds.get(kind)

    def kind_of(self, instance: Any) -> str:
        """Empty unless its very class is registered. Unlike `isinstance`, this needs no import of that class."""
        kind: str = instance.kind
        return kind if self._kinds.get(kind) is type(instance) else ""

    def all(self) -> dict[str, type[D]]:
        self._import_all()
        kinds: list[tuple[str, Any]] = sorted(self._kinds.items())
        return {kind: cls for kind, cls in kinds if kind == cls.kind}

    def _import_all(self) -> None:
        if not self._complete:
            for module in pkgutil.walk_packages(
                importlib.import_module(self._package).__path__, f"{self._package}."
            ):
                importlib.import_module(module.name)
            self._complete = True
        while _put_off:
            _put_off.pop()()


def load_plugins_when_needed() -> None:
    """Once a kind is not found, or all are listed. Looking for plugins takes a tenth of a short run."""
    _put_off[:] = [load_plugins]


@functools.cache
def load_plugins() -> None:
    """Imports every module that an installed package names in the entry-point group `netsim.plugins`.

    The command line does so by itself. A plugin that fails is reported in a warning.

    Example:
        >>> netsim.extend.load_plugins()
    """
    from importlib.metadata import entry_points

    for plugin in entry_points(group=GROUP):
        try:
            plugin.load()
        except Exception as error:  # Someone else's fault must not take the built-in kinds with it.
            warn(f"the plugin '{plugin.name}' ({plugin.value}) failed to load: {error}")
