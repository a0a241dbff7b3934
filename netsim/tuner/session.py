"""A netlist that is being tuned: what the page may ask of it, and keeping up with its file."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from netsim import files
from netsim.analysis.alignment import check_port_counts
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, as_circuit, as_network, files_read_by
from netsim.circuit import Circuit
from netsim.design.optimizing.optimize import optimize
from netsim.design.search.rewriting import rewritten
from netsim.design.search.variables import Vary, variables_of
from netsim.errors import NetsimError, collect_warnings
from netsim.tuner.panels import plots_of
from netsim.tuner.sliders import sliders_of

ChangedValues = Mapping[str, float | str]
_HASHED_BYTES = 1 << 20


class TuningSession:
    """Its methods may be called from any thread. They take only the values that differ from the netlist's."""

    def __init__(
        self, source: Source, measured: Source | None, vary: Vary | None, dialect: str | None, fullwave: bool
    ) -> None:
        self._source, self._vary, self._dialect, self._fullwave = source, vary, dialect, fullwave
        self._measured = None if measured is None else as_network(measured)
        self._path = None if isinstance(source, Circuit) else Path(source)
        self._watched = {self._path} if self._path else set()
        self._lock = threading.Lock()
        self._state = self._load()

    def revision(self) -> str:
        """It changes with the netlist, and with any file that the netlist names."""
        digest = hashlib.sha256()
        for path in sorted(self._watched):
            try:
                status = path.stat()
                is_small = status.st_size < _HASHED_BYTES
                digest.update(
                    path.read_bytes() if is_small else f"{status.st_size} {status.st_mtime_ns}".encode()
                )
            except OSError:
                digest.update(b"missing")
        return digest.hexdigest()

    def _load(self) -> dict[str, Any]:
        # Taken first: an edit while the file is being read must count as a later one.
        revision = self.revision()
        with collect_warnings() as warnings:
            circuit = with_fullwave(as_circuit(self._source, None, self._dialect), self._fullwave)
            if self._path and not self._watched >= set(files_read_by(circuit)):
                self._watched = {*self._watched, *files_read_by(circuit)}
                return self._load()
            if self._measured is not None:
                check_port_counts(
                    circuit.name, len(circuit.ports), self._measured.name, self._measured.nports
                )
            sliders = sliders_of(circuit, variables_of([circuit], self._vary) if self._vary else [])
            plots = plots_of(circuit, self._measured, with_measured=True)
        self._circuit = circuit
        name = self._path.name if self._path else circuit.name
        facts = {"revision": revision, "name": name, "can_save": self._path is not None, "sliders": sliders}
        return {**facts, **plots, "warnings": list(dict.fromkeys(warnings))}

    def state(self) -> dict[str, Any]:
        """All that the page starts from."""
        with self._lock:
            if self._state["revision"] != self.revision():
                try:
                    self._state = self._load()
                except NetsimError as error:
                    if error.location is not None:
                        self._watched = {*self._watched, Path(error.location.file)}
                    raise
            return self._state

    def circuit(self, values: ChangedValues) -> Circuit:
        return self._circuit.with_params(values)

    def curves(self, values: ChangedValues) -> dict[str, Any]:
        with self._lock, collect_warnings() as warnings:
            circuit = self.circuit(values)
            plots = plots_of(circuit, self._measured)
        numbers = {name: value for name, value in circuit.params.items() if isinstance(value, float)}
        return {**plots, "values": numbers, "warnings": list(dict.fromkeys(warnings))}

    def optimize(self, values: ChangedValues, bounds: Mapping[str, list[float]]) -> dict[str, Any]:
        if not bounds:
            raise NetsimError(
                "there is nothing to vary", "Tick the parameters that the optimiser may change."
            )
        with self._lock, collect_warnings() as warnings:
            optimum = optimize(self.circuit(values), vary=bounds)
        tuned = {name: param.value for name, param in optimum.params.items()}
        return {"values": tuned, "ok": optimum.ok, "warnings": list(dict.fromkeys(warnings))}

    def save(self, values: ChangedValues, revision: str) -> None:
        """`revision` is the one that the page shows."""
        if self._path is None:
            raise NetsimError("a circuit that was not opened from a file cannot be saved")
        with self._lock, collect_warnings():
            self._refuse_if_edited(revision)
            content = rewritten(self.circuit(values), self._path, self._dialect)
            with files.replacing(self._path) as scratch:
                scratch.write_bytes(content)
                self._refuse_if_edited(revision)

    def _refuse_if_edited(self, revision: str) -> None:
        if not revision == self._state["revision"] == self.revision():
            raise NetsimError(
                "the netlist was edited meanwhile, so nothing was saved", "Save again once it has loaded."
            )
