"""Runs methods over many instances."""

from __future__ import annotations

import contextlib
import json
import os
import re
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from haulproof import _native
from haulproof._command import launcher
from haulproof._encoding import File
from haulproof._flags import (
    CampaignSettings,
    Reading,
    as_list,
    flag_value,
    require_known,
    time_keyword,
    to_flags,
)
from haulproof._function import Function, name_of, revision_of, run_function
from haulproof._job import wait_for
from haulproof.errors import UsageError
from haulproof.instance import Instance, read
from haulproof.report import Report, Step

if TYPE_CHECKING:
    from typing_extensions import Unpack

Method = str | Function | tuple[str, Function]
Pair = tuple[str, str]

# File systems allow 255 bytes for a name. This leaves room for a number and an extension.
_MAX_STEM_LENGTH = 200


def bench(
    instances: File | Instance | Iterable[File | Instance],
    methods: str | Function | Iterable[Method] | Mapping[str, Function] = "auto",
    *,
    out: File | None = None,
    time_limit: float | None = 60,
    seeds: int = 1,
    jobs: int = 1,
    solutions: File | Iterable[File] = (),
    reference: File | Iterable[File] = (),
    external: Mapping[str, str] | None = None,
    grid: Mapping[str, Iterable[Any]] | None = None,
    retry: bool = False,
    redo: bool = False,
    certificate: bool = False,
    group: str | None = None,
    compare: Pair | Iterable[Pair] = (),
    on_progress: Callable[[Step], object] | None = None,
    stop: threading.Event | None = None,
    **settings: Unpack[CampaignSettings],
) -> Report:
    """Runs a campaign: each method on each instance, with all results held against each other.

    Args:
        instances: Files, folders, archives or `Instance`s.
        methods: Names of our methods, `bounds`, functions of yours, or pairs of a name and a
            function, also as a dict. A function takes the instance, and those of the keywords
            `seed`, `time_limit` and `parameters` that it names. It returns a solution or `None`,
            or yields one after another until the time is up.
        out: The folder that keeps the runs. The same call then goes on from them.
        time_limit: In seconds, for each run.
        seeds: How many seeds each method runs with.
        jobs: How many runs go on at a time. Your functions then share Python's threads.
        solutions: Folders of solution files that are named after the instances.
        reference: Tables of published values.
        external: Shell commands that print a solution, by the name of their column.
        grid: Values for parameters of our methods. Each combination is a column.
        retry: Repeats the stored runs that gave no answer.
        redo: Repeats the stored runs of other settings or of a changed function.
        certificate: Keeps a certificate of each run of our methods, in the folder `out`.
        group: A regular expression. What it captures from the instances' names makes groups.
        compare: Pairs of columns for Wilcoxon's signed-rank test.
        on_progress: Is called on your thread at the start and after each run.
        stop: Once this is set, the call reports on the runs that have finished.
        **settings: The keywords of `read` and of `Instance.solve`. `threads` defaults to 1.

    Raises:
        Interrupted: On Ctrl-C. Its `result` is the report on the finished runs.
    """
    require_known(settings, CampaignSettings.__annotations__)
    reading: dict[str, Any] = {
        name: value for name, value in settings.items() if name in Reading.__annotations__
    }
    listed = as_list(methods.items() if isinstance(methods, Mapping) else methods)
    functions = _functions_by_name(listed)
    own_methods = [method for method in listed if isinstance(method, str)]
    flags = to_flags({**settings, **time_keyword(time_limit), "methods": own_methods})
    flags += to_flags({"seeds": seeds, "jobs": jobs, "retry": retry, "redo": redo})
    flags += to_flags({"certificate": certificate})
    flags += _column_flags(solutions, reference, external or {}, grid or {})

    with contextlib.ExitStack() as stack:
        if out is None:
            out = stack.enter_context(tempfile.TemporaryDirectory())
        files = _InstanceFiles(flag_value(out), reading)
        for instance in as_list(instances):
            files.add(instance)
        if not files.paths:
            raise UsageError("`instances` is empty")

        def on_call(call: _native.Call) -> None:
            arguments = (call, functions[call.method], files.read)
            if jobs == 1:
                # On this thread Ctrl-C, debuggers and signals reach the function.
                run_function(*arguments)
            else:
                threading.Thread(target=run_function, args=arguments, daemon=True).start()

        flags += [f"--out={flag_value(out)}", "--", *files.paths]
        revisions = [(name, revision_of(function)) for name, function in functions.items()]
        job = _native.bench(flags, _view_flags(group, compare), revisions, launcher())
        return wait_for(job, Report, Step, on_progress, stop, on_call)


def read_report(
    folder: File, *, group: str | None = None, compare: Pair | Iterable[Pair] = ()
) -> Report:
    """Reports on the runs in a campaign's folder. The keywords are those of `bench`."""
    return Report(json.loads(_native.read_report(folder, _view_flags(group, compare))))


def _functions_by_name(methods: list[Any]) -> dict[str, Function]:
    """The user's functions among `methods`, by the headings of their columns."""
    functions: dict[str, Function] = {}
    for method in methods:
        match method:
            case str():
                continue
            case (str() as name, function) if callable(function):
                pass
            case function if callable(function):
                name = name_of(function)
            case _:
                raise UsageError(f"a method is a name, a function or a pair of both: {method!r}")
        if name in functions:
            raise UsageError(f"two functions are called {name}; give each as (name, function)")
        functions[name] = function
    return functions


def _column_flags(
    solutions: File | Iterable[File],
    reference: File | Iterable[File],
    external: Mapping[str, str],
    grid: Mapping[str, Iterable[Any]],
) -> list[str]:
    """The flags that add columns to the report. Each may stand several times."""
    flags = [f"--solutions={flag_value(folder)}" for folder in as_list(solutions)]
    flags += [f"--reference={flag_value(table)}" for table in as_list(reference)]
    for name, command in external.items():
        flags += to_flags({"external": command, "external_name": name})
    for name, values in grid.items():
        flags.append(f"--grid={name}={';'.join(map(flag_value, as_list(values)))}")
    return flags


def _view_flags(group: str | None, compare: Pair | Iterable[Pair]) -> list[str]:
    """The flags that shape a report, and bear on no run."""
    pairs = as_list(compare)
    if pairs and isinstance(pairs[0], str):
        pairs = [pairs]
    return [*to_flags({"group": group}), *(f"--compare={flag_value(pair)}" for pair in pairs)]


class _InstanceFiles:
    """The files of a campaign's instances.

    Runs are processes of their own, so an `Instance` without a file is saved in the folder `out`.
    """

    def __init__(self, out: str, reading: dict[str, Any]) -> None:
        self.paths: list[str] = []
        self._folder = os.path.join(out, "instances")
        self._reading = reading
        self._saved_rtps: dict[Path, Instance] = {}

    def add(self, instance: File | Instance) -> None:
        if not isinstance(instance, Instance):
            self.paths.append(os.fspath(instance))
        elif file := instance._unchanged_file():
            self.paths.append(file)
        else:
            self.paths.append(self._save(instance))

    def read(self, file: Path) -> Instance:
        """The instance that a user's function gets for a run on `file`."""
        instance = read(file, **self._reading)
        # An RTP's file has transfer times in place of the durations that the function expects.
        if original := self._saved_rtps.get(file.resolve()):
            instance._stated = original._stated
        return instance

    def _save(self, instance: Instance) -> str:
        safe_name = re.sub(r"[^\w.+-]", "_", instance.name)[:_MAX_STEM_LENGTH]
        stem = os.path.join(self._folder, safe_name)
        path, count = f"{stem}.json", 1
        while path in self.paths:
            count += 1
            path = f"{stem}-{count}.json"
        with contextlib.suppress(OSError):
            # If there is no such folder then, `save` says why.
            os.makedirs(self._folder, exist_ok=True)
        instance.save(path)
        if instance.problem == "rtp":
            self._saved_rtps[Path(path).resolve()] = instance
        return path
