"""Measures RCPSPR's labeling: the labels that it extends, and how many a second.

usage: python3 benches/labels.py PROGRAM [PROGRAM ...]

Each program proves each instance with `dp`, on one thread and on two. The first program also draws
the instances, so the others may be earlier builds. The table is printed as Markdown.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

# The arguments of `haulproof generate rcpspr`, by the row's name.
INSTANCES = {
    "6 activities, small vehicles": "--activities 6 --capacities 4,2 --demands 4,10,4,6,3,4 "
    "--ratio 0.5 --clustered --seed 2",
    "10 activities": "--activities 10 --resource 13 --capacities 13,9 --side 18 --seed 1",
    "12 activities": "--activities 12 --resource 14 --capacities 8,6 --side 18 --seed 2",
    "30 activities, given flow": "--activities 30 --resource 15 --capacities 15,15 --flow --seed 3",
}
THREADS = (1, 2)
TIME_LIMIT = 60


def labels_extended(stats: dict[str, int]) -> int:
    """Earlier builds count only the labels that they create, prune and dominate."""
    if "labels_extended" in stats:
        return stats["labels_extended"]
    return stats["labels_created"] - stats["labels_pruned"] - stats["labels_dominated"]


def measure(program: str, instance: Path, threads: int) -> list[str]:
    """The cells of one run: its seconds, its labels, and its labels a second."""
    flags = ["--method", "dp", "--threads", str(threads), "--time-limit", str(TIME_LIMIT), "--json"]
    printed = subprocess.check_output([program, "solve", instance, *flags])
    result = json.loads(printed)
    labels, seconds = labels_extended(result["stats"]), result["seconds"]
    mark = "" if result["status"] == "optimal" else ", open"
    return [f"{seconds:.2f}{mark}", f"{labels:,}", f"{labels / seconds:,.0f}"]


def main() -> None:
    programs = sys.argv[1:]
    if not programs:
        sys.exit(__doc__)
    print("| Instance | Program | Threads | Time (s) | Labels extended | Labels a second |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder) / "project.json"
        for name, recipe in INSTANCES.items():
            subprocess.check_call(
                [programs[0], "generate", "rcpspr", *recipe.split(), "-o", instance]
            )
            for program in programs:
                for threads in THREADS:
                    cells = [name, program, str(threads), *measure(program, instance, threads)]
                    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
