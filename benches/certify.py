"""Certifies and verifies the instances of a published set, by default Geismar's 72.

usage: python3 benches/certify.py FOLDER [--set NAME] [--out DIR]

It keeps each native instance and its certificate, which is all that a referee needs, and prints a
Markdown table. The exit code is 1 unless every certificate is accepted as a complete proof.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from comparisons.cases import Case, NotFound, PublishedFile, PublishedFolder, listed

# A value counts as below the best known one if it is lower by more than this.
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Row:
    verdict: dict[str, Any]
    plain_seconds: float
    certifying_seconds: float
    size: int

    @property
    def is_proof(self) -> bool:
        return self.verdict["status"] in ("optimal", "infeasible")


def call(program: str, *words: object) -> tuple[dict[str, Any], float]:
    """The JSON of one command, and its seconds. A rejection or a contradiction has JSON too."""
    began = time.perf_counter()
    ended = subprocess.run([program, "--json", *map(str, words)], capture_output=True, text=True)
    if not ended.stdout:
        sys.exit(ended.stderr)
    return json.loads(ended.stdout), time.perf_counter() - began


def certify(case: Case, file: Path, options: argparse.Namespace) -> Row:
    program = options.haulproof
    instance = options.out / f"{case.name}.json"
    certificate = instance.with_suffix(".cert")
    instance.write_text(json.dumps(call(program, "convert", file, *case.flags)[0]))
    certificate.unlink(missing_ok=True)
    solve = ["solve", instance, "--time-limit", options.time_limit, "--no-conflict"]
    _, plain_seconds = call(program, *solve)
    result, certifying_seconds = call(program, *solve, "--certificate", certificate)
    if not certificate.exists():
        sys.exit(f"{case.name}: {result.get('contradiction') or result['note']}")
    verdict, _ = call(program, "verify", instance, certificate)
    return Row(verdict, plain_seconds, certifying_seconds, certificate.stat().st_size)


def main() -> int:
    target = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[1] / "target"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="has the published files, at any depth")
    parser.add_argument("--set", default="geismar", help="a list in benches/sets")
    parser.add_argument("--out", type=Path, default=Path("certificates"))
    parser.add_argument("--time-limit", type=float, default=60)
    default_program = os.environ.get("HAULPROOF", str(target / "release" / "haulproof"))
    parser.add_argument("--haulproof", default=default_program)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    folder = PublishedFolder(options.folder)

    print(
        "| Instance | Certified | Objective | Bound | Best known, if higher | Plain solve (s) "
        "| With a certificate (s) | Check (s) | Size (kB) |\n|---|---|---|---|---|---|---|---|---|"
    )
    rows = []
    for case in listed(options.set):
        if not isinstance(case.source, PublishedFile) or case.layout:
            sys.exit(f"{options.set} is no set of published files that need no layout")
        try:
            row = certify(case, folder.find(case.source), options)
        except NotFound as missing:
            sys.exit(f"{options.folder} has no {missing}")
        rows.append(row)
        verdict, known = row.verdict, case.best_known
        objective = verdict["objective"]
        is_improved = known is not None and objective is not None and objective < known - TOLERANCE
        print(
            f"| {case.name} | {verdict['status'] or 'rejected'} | {objective} "
            f"| {verdict['lower_bound']} | {known if is_improved else ''} "
            f"| {row.plain_seconds:.2f} | {row.certifying_seconds:.2f} "
            f"| {verdict['seconds']:.2f} | {row.size / 1000:.0f} |",
            flush=True,
        )
    proofs = sum(row.is_proof for row in rows)
    ratio = sum(row.certifying_seconds for row in rows) / sum(row.plain_seconds for row in rows)
    print(
        f"\n{proofs} of {len(rows)} are certified. Certifying takes {ratio:.2f} times as long. "
        f"The longest check takes {max(row.verdict['seconds'] for row in rows):.2f} s, "
        f"and the largest certificate has {max(row.size for row in rows) / 1000:.0f} kB."
    )
    return int(proofs < len(rows))


if __name__ == "__main__":
    sys.exit(main())
