"""Prove optima, judge heuristics and compute lower bounds for scheduling and routing.

Get an `Instance` from `read`, `Instance.from_dict`, `RtpBuilder`, `generate`, `from_pyvrp` or
`from_pyjobshop`. Then call its `solve`, `bound`, `check`, `validate`, `verify` or `plot`. `bench`
runs many instances.

The modules `vrp`, `shop`, `rtp`, `rcpspr`, `ptspm` and `ftpdprs` have each problem's typed `Data`
and `Schedule`, as in `instance.typed(vrp.Data)` and `result.typed(vrp.Schedule)`.
"""

import importlib
from typing import TYPE_CHECKING

from haulproof import _native
from haulproof._native import Mode
from haulproof.answers import (
    Bounds,
    Catalog,
    Check,
    Judgement,
    Progress,
    Result,
    Validation,
    Verification,
    Violation,
)
from haulproof.builder import RtpBuilder
from haulproof.campaign import bench, read_report
from haulproof.errors import (
    Error,
    FileError,
    InputError,
    Interrupted,
    MissingFileError,
    RefusedError,
    SolverError,
    UsageError,
)
from haulproof.instance import Instance, generate, read
from haulproof.matrix import Matrix, Plane
from haulproof.plot import Plot
from haulproof.pyjobshop_bridge import from_pyjobshop
from haulproof.pyvrp_bridge import from_pyvrp, to_pyvrp
from haulproof.report import Report, Step
from haulproof.table import Table

if TYPE_CHECKING:
    from haulproof import ftpdprs, ptspm, rcpspr, rtp, shop, vrp
else:

    def __getattr__(name: str) -> object:
        # The problems' modules load at their first use. To make all their dataclasses would add
        # to the time that the command takes to start.
        if name in ("ftpdprs", "ptspm", "rcpspr", "rtp", "shop", "vrp"):
            return importlib.import_module(f"haulproof.{name}")
        raise AttributeError(f"module 'haulproof' has no attribute {name!r}")


__version__: str = _native.VERSION

__all__ = [
    "Bounds",
    "Catalog",
    "Check",
    "Error",
    "FileError",
    "InputError",
    "Instance",
    "Interrupted",
    "Judgement",
    "Matrix",
    "MissingFileError",
    "Mode",
    "Plane",
    "Plot",
    "Progress",
    "RefusedError",
    "Report",
    "Result",
    "RtpBuilder",
    "SolverError",
    "Step",
    "Table",
    "UsageError",
    "Validation",
    "Verification",
    "Violation",
    "bench",
    "from_pyjobshop",
    "from_pyvrp",
    "ftpdprs",
    "generate",
    "ptspm",
    "rcpspr",
    "read",
    "read_report",
    "rtp",
    "shop",
    "to_pyvrp",
    "vrp",
]
