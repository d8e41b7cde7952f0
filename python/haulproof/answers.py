"""What `solve`, `bound`, `check`, `validate` and `verify` return."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from haulproof import _native
from haulproof._encoding import File, encode
from haulproof._record import Record
from haulproof._typed import ScheduleT, TimedSolution, decode, require_type
from haulproof.errors import UsageError
from haulproof.plot import Plot

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Verdict = Literal["infeasible", "misreported", "optimal", "suboptimal", "undecided"]
Proof = Literal["exact", "numerical"]


class Progress(Record):
    """The state of the method or bound that is running. `seconds` counts from its start."""

    routine: str
    objective: float | None
    lower_bound: float | None
    gap: float | None
    seconds: float

    _shown = ("routine", "objective", "lower_bound", "gap", "seconds")


class Improvement(Record):
    """The best solution's value and the best bound, from some moment on."""

    seconds: float
    objective: float | None
    lower_bound: float | None

    _shown = ("seconds", "objective", "lower_bound")


class Requirement(Record):
    """One thing that an instance asks for."""

    constraint: str
    message: str

    _shown = ("constraint", "message")


class _ReadSolution(NamedTuple):
    """A solution that the library has read, with a copy of the fields that it was read from."""

    fields: dict[str, Any]
    native: _native.Solution


class Result(Record):
    """What one method established.

    `solution` has passed the checker. It is in the problem's JSON form, and `typed` gives it with
    typed fields. An infeasible instance has a `conflict`: a few requirements that cannot hold
    together. `note` says which limit ended the run. `certified_bound` and `certified_status` are
    what the checker has accepted, if a certificate was asked for.
    """

    problem: str
    instance: str
    method: str
    status: Status
    objective: float | None
    lower_bound: float | None
    proof: Proof
    certified_bound: float | None = None
    certified_status: Status | None = None
    seconds: float
    seconds_to_best: float | None
    solution: dict[str, Any] | None
    stats: dict[str, int]
    trace: Sequence[Improvement]
    conflict: Sequence[Requirement] | None = None
    conflict_is_irreducible: bool | None = None
    note: str | None = None
    interrupted: bool = False
    contradiction: str | None = None
    rounding: str | None = None
    prizes_collected: float | None = None
    version: str
    seed: int
    threads: int
    backend: str
    parameters: dict[str, Any]

    _parts = {"trace": Improvement, "conflict": Requirement}
    _shown = (
        *("instance", "method", "status", "objective", "lower_bound", "seconds"),
        *("certified_status", "certified_bound", "note", "contradiction", "conflict"),
    )

    @property
    def gap(self) -> float | None:
        """The percentage of the objective that the bound leaves open."""
        return _native.gap(self.objective, self.lower_bound)

    def typed(self, schedule_type: type[ScheduleT]) -> ScheduleT:
        """The solution as its problem's `Schedule`, as in `result.typed(vrp.Schedule).routes`.

        Raises:
            UsageError: The result is of another problem, or has no solution.
        """
        require_type(schedule_type, TimedSolution, self.problem, "Schedule")
        if self.solution is None:
            raise UsageError(f"this result has no solution; its status is {self.status}")
        return decode(schedule_type, self.solution)

    def _as_solution(self) -> _native.Solution:
        """The solution with its claims, as the library has read it.

        Reading takes longer than checking, so it is done again only if `solution` is edited.
        """
        cached: _ReadSolution | None = self.__dict__.get("_cached")
        if cached is None or cached.fields != self.solution:
            names = ("problem", "objective", "lower_bound", "solution")
            text = encode({name: self._fields[name] for name in names})
            cached = _ReadSolution(json.loads(text)["solution"], _native.Solution.from_json(text))
            self.__dict__["_cached"] = cached
        return cached.native

    def plot_trace(self) -> Plot:
        """Draws the solution's value and the bound over time."""
        return Plot(_native.plot_trace(encode(self._fields)))

    def save(self, path: File) -> None:
        """Writes the result as JSON, which can stand wherever a solution can."""
        self._save(path)


class Bound(Record):
    """One lower bound. `note` says why it has no value, or was cut short."""

    name: str
    value: float | None
    proof: Proof
    seconds: float
    infeasible: bool
    note: str | None = None
    interrupted: bool = False
    backend: str | None = None
    parameters: dict[str, Any] | None = None

    _shown = ("name", "value", "note")


class Bounds(Record):
    """The lower bounds of an instance. `lower_bound` is the best of them."""

    lower_bound: float | None
    infeasible: bool
    proof: Proof
    rounding: str | None = None
    note: str | None = None
    bounds: Sequence[Bound]

    _parts = {"bounds": Bound}
    _shown = ("lower_bound", "infeasible", "note", "bounds")


class Violation(Record):
    """One violated constraint, with the `amount` by which it is missed."""

    constraint: str
    amount: float
    message: str

    _shown = ("constraint", "message")


class Check(Record):
    """The checker's findings. It is true if the solution is feasible and worth what it claims."""

    feasible: bool
    objective: float | None
    violations: Sequence[Violation]
    claimed_objective: float | None = None
    misreported: bool
    prizes_collected: float | None = None
    rounding: str | None = None
    notes: Sequence[str] = ()

    _parts = {"violations": Violation}
    _shown = ("feasible", "objective", "claimed_objective", "violations", "notes")

    def __bool__(self) -> bool:
        return self.feasible and not self.misreported


class Judgement(Record):
    """The verdict on one solution. `gap` is the percentage of it that lies above the bound."""

    file: str
    verdict: Verdict
    objective: float | None
    gap: float | None
    claimed_objective: float | None = None
    violations: Sequence[Violation]
    notes: Sequence[str] = ()

    _parts = {"violations": Violation}
    _shown = ("verdict", "objective", "claimed_objective", "gap", "violations", "notes")


class Skipped(Record):
    """A method that gave no result."""

    method: str
    reason: str

    _shown = ("method", "reason")


class Validation(Record):
    """All that `validate` learned. `solutions` has a verdict for each, in the order given."""

    lower_bound: float | None
    objective: float | None
    status: Status
    proof: Proof
    certified_bound: float | None = None
    certified_status: Status | None = None
    rounding: str | None = None
    note: str | None = None
    runs: Sequence[Result]
    skipped: Sequence[Skipped]
    bounds: Sequence[Bound]
    contradictions: Sequence[str]
    solutions: Sequence[Judgement]

    _parts = {"runs": Result, "skipped": Skipped, "bounds": Bound, "solutions": Judgement}
    _shown = ("status", "objective", "lower_bound", "note", "contradictions", "solutions")


class Verification(Record):
    """What a certificate proves. It is true if that is accepted, and else has the `cause`."""

    accepted: bool
    status: Status | None
    objective: float | None
    lower_bound: float | None
    line: int | None = None
    cause: str | None = None
    seconds: float

    _shown = ("accepted", "status", "objective", "lower_bound", "line", "cause")

    def __bool__(self) -> bool:
        return self.accepted


class Parameter(Record):
    """One parameter of a method or a bound. `value` is its default."""

    name: str
    value: Any
    description: str

    _shown = ("name", "value")


class Description(Record):
    """What a method or a bound does, and what `parameters=` can set in it."""

    name: str
    summary: str
    proof: Proof
    parameters: Sequence[Parameter]
    included: Mapping[str, Sequence[Parameter]]
    """The parameters that `auto` takes for the methods that it runs, by the methods' names."""

    _parts = {"parameters": Parameter}
    _shown = ("name", "summary", "parameters")

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        self.__dict__["included"] = {
            method: [Parameter(parameter) for parameter in parameters]
            for method, parameters in fields.get("included", {}).items()
        }


class Catalog(Record):
    """A problem's methods and bounds."""

    problem: str
    methods: Sequence[Description]
    bounds: Sequence[Description]

    _parts = {"methods": Description, "bounds": Description}

    def __repr__(self) -> str:
        methods = [method.name for method in self.methods]
        bounds = [bound.name for bound in self.bounds]
        return f"Catalog(problem={self.problem!r}, methods={methods}, bounds={bounds})"
