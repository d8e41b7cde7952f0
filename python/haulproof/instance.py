"""An instance of any problem, and the calls that work on it."""

from __future__ import annotations

import contextlib
import json
import numbers
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from haulproof import _native
from haulproof._encoding import File, is_data_frame
from haulproof._flags import Reading, Settings, as_list, require_known, search_flags, to_flags
from haulproof._job import wait_for
from haulproof._parts import fields_with_bytes, native_instance
from haulproof._solution import SolutionLike, native_solution
from haulproof._typed import DataT, InstanceData, Solution, decode, require_type
from haulproof.answers import Bounds, Catalog, Check, Progress, Result, Validation, Verification
from haulproof.errors import Error, InputError, UsageError
from haulproof.plot import Plot
from haulproof.table import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Source(NamedTuple):
    """A file as it was read. Native JSON would lose how the file numbers its things."""

    text: str
    file: str
    flags: list[str]


class Instance:
    """A checked instance of one of the six problems. It never changes, so threads may share it.

    Get one from `read`, `Instance.from_data`, `Instance.from_dict`, `RtpBuilder`, `generate`,
    `from_pyvrp` or `from_pyjobshop`. `typed` gives its fields.

    Wherever a method takes a solution, that may be a typed one such as `vrp.Schedule`, a `Result`,
    a dict or a list in the problem's JSON form, a NumPy array, a `Table`, a pandas DataFrame, a
    path, or a solution of PyVRP or PyJobShop.
    """

    def __init__(self, native: _native.Instance, source: _Source | None = None) -> None:
        if not isinstance(native, _native.Instance):
            raise TypeError("use haulproof.read(path) or Instance.from_dict(fields)")
        self._native = native
        self._source = source
        self._data: InstanceData | None = None
        # The instance that `typed` shows. A campaign sets it to the one that a file was saved from.
        self._stated = native

    @staticmethod
    def from_data(data: InstanceData) -> Instance:
        """Builds an instance from a problem's typed `Data`, such as `vrp.Data`."""
        return Instance(native_instance(data))

    @staticmethod
    def from_dict(fields: Mapping[str, Any]) -> Instance:
        """Builds an instance from the fields of the native format. Lists may be NumPy arrays."""
        return Instance(native_instance(fields))

    @property
    def problem(self) -> str:
        """`rtp`, `vrp`, `shop`, `rcpspr`, `ptspm` or `ftpdprs`."""
        return self._native.problem

    @property
    def name(self) -> str:
        """The name that results carry."""
        return self._native.name

    @property
    def path(self) -> Path | None:
        """The file that it was read from."""
        return self._native.file

    @property
    def notes(self) -> list[str]:
        """What you should know of how it was read, such as the rounding of its distances."""
        return self._native.notes

    def catalog(self) -> Catalog:
        """The methods and bounds of its problem, with their parameters."""
        return Catalog(json.loads(self._native.catalog()))

    def typed(self, data_type: type[DataT]) -> DataT:
        """Its fields as its problem's `Data`, as in `instance.typed(vrp.Data).visits`.

        They cannot be changed, and are converted only at the first call.

        Raises:
            UsageError: The instance is of another problem.
        """
        require_type(data_type, InstanceData, self.problem, "Data")
        if not isinstance(self._data, data_type):
            self._data = decode(data_type, fields_with_bytes(self._stated))
        return self._data

    def to_dict(self) -> dict[str, Any]:
        """The fields of the native format, which `from_dict` takes back."""
        fields: dict[str, Any] = json.loads(self._native.to_json())
        return fields

    def save(self, path: File) -> None:
        """Writes it as native JSON."""
        _native.write_text(path, self._native.to_json() + "\n", "json")

    def solve(
        self,
        method: str = "auto",
        *,
        time_limit: float | None = 60,
        warm_start: SolutionLike | None = None,
        certificate: File | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """Finds a solution, and proves how good it is. Other Python threads run meanwhile.

        Args:
            method: One of those in `catalog()`.
            time_limit: In seconds. `None` lifts it.
            warm_start: A feasible solution to start from.
            certificate: A file for a proof of the bound, which `verify` checks.
            on_progress: Is called on your thread with the latest state, about 20 times a second.
            stop: Once this is set, the call returns what it has.
            **settings: `threads`, `seed`, `gap` in percent, `memory_limit`, `work_limit`, the
                method's `parameters` as a dict, and the command's other limits.

        Raises:
            Interrupted: On Ctrl-C. Its `result` has the best solution and bound so far.
        """
        start = None if warm_start is None else native_solution(warm_start)
        job = self._native.solve(method, start, certificate, search_flags(time_limit, settings))
        return wait_for(job, Result, Progress, on_progress, stop)

    def bound(
        self,
        bounds: str | Iterable[str] = (),
        *,
        time_limit: float | None = 60,
        on_progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **settings: Unpack[Settings],
    ) -> Bounds:
        """Computes the named lower bounds, or all. The keywords are those of `solve`."""
        job = self._native.bound(as_list(bounds), search_flags(time_limit, settings))
        return wait_for(job, Bounds, Progress, on_progress, stop)

    def check(self, solution: SolutionLike) -> Check:
        """Holds a solution against every constraint, and lists each that it violates."""
        return Check(json.loads(self._native.check(native_solution(solution))))

    def validate(
        self,
        solutions: Iterable[SolutionLike] | Solution | Result | File = (),
        *,
        methods: str | Iterable[str] = (),
        time_limit: float | None = 60,
        certificate: File | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **settings: Unpack[Settings],
    ) -> Validation:
        """Gives each of a list of solutions a verdict, and holds all claims against each other.

        It runs the bounds, and the `methods` or else all that apply. `methods="auto"` is the
        quickest way to a verdict. The other keywords are those of `solve`.
        """
        is_single = isinstance(solutions, Mapping | Table) or is_data_frame(solutions)
        given = [solutions] if is_single else as_list(solutions)
        if any(isinstance(solution, numbers.Number) for solution in given):
            raise InputError("validate takes a list of solutions; put a single one in brackets")
        job = self._native.validate(
            [native_solution(solution) for solution in given],
            as_list(methods),
            certificate,
            search_flags(time_limit, settings),
        )
        return wait_for(job, Validation, Progress, on_progress, stop)

    def verify(
        self,
        certificate: File,
        *,
        time_limit: float | None = 600,
        memory_limit: float | str | None = None,
    ) -> Verification:
        """Checks a certificate that `solve` or `validate` has written, and says what it proves.

        The checker trusts no method. A certificate that does not hold, or that exceeds a limit,
        is no error: the answer then has the line and the cause.
        """
        flags = search_flags(time_limit, {"memory_limit": memory_limit})
        return wait_for(self._native.verify(certificate, flags), Verification, Progress, None, None)

    def write_drcp(self, certificate: File, stem: File) -> None:
        """Translates a project's certificate for `pumpkin-checker`, to `STEM.fzn` and `STEM.drcp`.

        The proof must rest on lags and time-tabling alone. Anything else is refused.
        """
        self._native.write_drcp(certificate, stem)

    def timetable(self, solution: SolutionLike) -> Table:
        """Lays a solution out by job or by vehicle, with its times."""
        return Table(json.loads(self._native.timetable(native_solution(solution))))

    def to_sol(self, solution: SolutionLike) -> str:
        """A feasible solution of a VRP, as the text of a `.sol` file."""
        return self._native.to_sol(native_solution(solution))

    def to_tour(self, solution: SolutionLike) -> str:
        """A feasible solution of a VRP, as the text of a `.tour` file."""
        return self._native.to_tour(native_solution(solution))

    def plot(
        self,
        *solutions: SolutionLike,
        labels: Iterable[str] | None = None,
        view: Literal["auto", "chart", "map", "both"] = "auto",
    ) -> Plot:
        """Draws solutions one below the other on one scale, with their violations marked.

        `view` picks the chart over time, the map, or both. A map needs coordinates.
        """
        titles = [""] * len(solutions) if labels is None else as_list(labels)
        if not solutions or len(titles) != len(solutions):
            raise UsageError("plot takes one solution or more, and a label for each or for none")
        panels = zip(titles, map(native_solution, solutions), strict=True)
        return Plot(self._native.plot(list(panels), str(view)))

    def export(self, path: File, method: str = "milp") -> None:
        """Writes the model of `milp` or `milp-strong` as an `.lp` or `.mps` file."""
        self._native.export(path, method)

    def _unchanged_file(self) -> str | None:
        """The file that it was read from, if that still gives it without any flag."""
        if self._source is not None and not self._source.flags:
            with contextlib.suppress(Error):
                if _native.read_text(self._source.file) == self._source.text:
                    return self._source.file
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        if self._source is None:
            return _from_parts, self._native.to_parts()
        return _from_source, tuple(self._source)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._native.equals(other._native)

    def __hash__(self) -> int:
        return hash((self.problem, self.name))

    def __repr__(self) -> str:
        sizes = [
            f"{name}={len(value)}"
            for name, value in fields_with_bytes(self._native).items()
            if isinstance(value, list) and value
        ]
        return f"<Instance {self.name!r} of {self.problem}: {', '.join(sizes)}>"


def read(path: File, **reading: Unpack[Reading]) -> Instance:
    """Reads an instance in any supported format, also from `.gz` or as `sets.zip/a.sm`.

    The keywords are the command's reading flags, such as `format`, `vehicles` or `rounding`.
    """
    require_known(reading, Reading.__annotations__)
    return _from_source(_native.read_text(path), os.fspath(path), to_flags(reading))


def generate(recipe: str, *, seed: int = 0, **sizes: Any) -> Instance:
    """Makes a random instance. The same seed gives the same one.

    The recipe is a problem's name, `ptspm-large` or `timber`. The keywords are the flags that
    `haulproof generate RECIPE --help` lists, such as `customers=20`.
    """
    if "output" in sizes:
        raise TypeError("there is no keyword `output`; call the instance's `save`")
    return Instance(_native.Instance.generate([recipe, *to_flags({"seed": seed, **sizes})]))


# Pickles name these three functions, so they keep their names and arguments.
def _from_json(text: str) -> Instance:
    return Instance(_native.Instance.from_parts(text, {}))


def _from_parts(text: str, matrices: dict[str, bytes]) -> Instance:
    return Instance(_native.Instance.from_parts(text, matrices))


def _from_source(text: str, file: str, flags: list[str]) -> Instance:
    return Instance(_native.Instance.from_text(text, file, flags), _Source(text, file, flags))
