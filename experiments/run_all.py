"""Rerun the experiments, one after the other. Each script also runs alone."""

import subprocess
import sys
from pathlib import Path

from support import gaslib, sweep
from support.run import launch, parser, progress

SWEEPS = (
    "growth_table",
    "growth_long",
    "table1",
    "cut_comparison",
    "float_errors",
    "gaslib_instances",
    "gaslib_junctions",
)


def main() -> None:
    """A failed script does not stop the others, but makes the exit code 1."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    options.add_argument("--long", action="store_true", help="first repeat the hour's search for the fourth stand-in")
    args = options.parse_args()
    failed = []
    for name in (*["stand_in_search"] * args.long, *SWEEPS, "benchmark"):
        passed = {"--seed": args.seed, "--out": args.out}
        if name in SWEEPS:
            passed |= {"--jobs": args.jobs, "--scheduler": args.scheduler}
        if name.startswith("gaslib"):
            passed["--gaslib"] = args.gaslib
        arguments = [f"{flag}={value}" for flag, value in passed.items() if value is not None] + [
            "--quick"
        ] * args.quick
        progress(f"== {name}")
        if subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py"), *arguments], check=False).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    launch(main)
