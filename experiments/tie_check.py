"""No false answers on networks and days full of ties, against planted states and a model that shares no code."""

import math

import polytri
from polytri.gas.tolerances import ABSOLUTE_GAP
from polytri.solving.api import solved
from polytri.solving.solver import new_solver
from polytri.studies.table import Column, Table

from support import instances, sweep
from support.reference import witness
from support.run import Record, Run, launch, parser
from support.tie_days import KINDS, planted_day
from support.ties import FIRST_HARD_SEED, planted_network

NETWORKS, BATCH, TIME_LIMIT, WITNESS_NODES = 500, 50, 10, 300
DAYS, DAY_SECONDS, MINLP_EVERY = 5000, 2, 10
WAYS: dict[str, Record] = {"box search": {"physics": "true"}, "minlp": {"method": "minlp"}}
FAULTS = ("false bounds", "false infeasible", "false optima")
COUNTS = ("optimal", "infeasible", "undecided", "optima compared", *FAULTS, "owing to slack")
DAY_COUNTS = ("optimal", "infeasible", "undecided", "without a schedule", "overruled", *FAULTS)
PROOF_COUNTS = ("agrees", "unfinished", "contradicts")
PROVEN_EVERY = 5
FINE_TOLERANCE = 1e-8


def known_power(seed: int, tolerance: float = 1e-6) -> tuple[float | None, float | None]:
    """The least power of a true state that was planted or that the witness found; and the witness's optimum."""
    planted = planted_network(seed)
    found, powers, optimum = witness(planted.network, WITNESS_NODES, tolerance), [planted.power], None
    if found.pressure and found.flow:
        check = polytri.check_state(planted.network, found.pressure, found.flow, {})
        powers.append(check.true_objective if check.is_true else None)
        optimum = powers[-1] if found.status == "optimal" else None
    return min((power for power in powers if power is not None), default=None), optimum


def outcomes(solution: polytri.Solution, power: float | None, optimum: float | None) -> list[str]:
    """Those of `COUNTS` to which one answer belongs."""
    status = solution.status if solution.status in COUNTS else "undecided"
    is_compared = status == "optimal" and optimum is not None
    is_too_dear = is_compared and (solution.objective or 0) > 1.005 * (optimum or 0) + ABSOLUTE_GAP
    flags = {
        "optima compared": is_compared,
        "false bounds": power is not None and (solution.bound or 0) > power + ABSOLUTE_GAP,
        "false infeasible": power is not None and status == "infeasible",
        "false optima": is_too_dear or (status == "optimal" and not (solution.check and solution.check.is_true)),
    }
    return [status, *(name for name, holds in flags.items() if holds)]


def proof_outcome(proof: polytri.Proof, solution: polytri.Solution, power: float | None) -> str:
    """One of `PROOF_COUNTS`, for a proof beside the box search's answer and the power of the planted state."""
    known = min((value for value in (power, solution.objective) if value is not None), default=math.inf)
    proven = math.inf if proof.bound is None else proof.bound
    if proven > known + ABSOLUTE_GAP or (proof.power is not None and solution.status == "infeasible"):
        return "contradicts"
    if proof.power is not None and (solution.bound or 0) > proof.power + ABSOLUTE_GAP:
        return "contradicts"
    return "unfinished" if proof.notes else "agrees"


def trials(first: int, count: int) -> Record:
    """For each way and each of `COUNTS`, the seeds that belong to it."""
    seeds: Record = {way: {name: [] for name in COUNTS} for way in WAYS}
    seeds["proof"] = {name: [] for name in PROOF_COUNTS}
    for seed in range(first, first + count):
        planted, known = planted_network(seed), known_power(seed)
        network = planted.network
        solutions = {way: polytri.solve(network, time_limit=TIME_LIMIT, **settings) for way, settings in WAYS.items()}
        for way, solution in solutions.items():
            found = outcomes(solution, *known)
            if not set(found).isdisjoint(FAULTS):
                power, optimum = known_power(seed, FINE_TOLERANCE)
                finer, has_own_state = outcomes(solution, power, optimum), power != planted.power
                found = [*finer, "owing to slack"] if has_own_state and set(finer).isdisjoint(FAULTS) else found
            for name in found:
                seeds[way][name].append(seed)
        if seed % PROVEN_EVERY == 0:
            proof = polytri.prove(network, time_limit=TIME_LIMIT)
            seeds["proof"][proof_outcome(proof, solutions["box search"], planted.power)].append(seed)
    return seeds


def day_trials(first: int, count: int) -> Record:
    """For each way and each of `COUNTS`, the seeds of the days that belong to it."""
    seeds: Record = {way: {name: [] for name in DAY_COUNTS} for way in WAYS}
    for seed in range(first, first + count):
        day, _, power = planted_day(seed)
        turn = seed // len(KINDS)  # so that minlp gets each kind of day, with the energy cut and without
        ways = {"box search": WAYS["box search"]}
        if turn % MINLP_EVERY == 0:
            ways["minlp"] = WAYS["minlp"] | {"energy_cut": turn % (2 * MINLP_EVERY) == 0}
        for way, settings in ways.items():
            solution, _ = solved(new_solver(day, settings | {"time_limit": DAY_SECONDS}), find_conflict=False)
            is_overruled = any(note.startswith("SCIP ") for note in solution.notes)
            further = {"without a schedule": solution.check is None, "overruled": is_overruled}
            for name in (*outcomes(solution, power, None), *filter(further.get, further)):
                seeds[way][name].append(seed)
    return seeds


def day_table(batches: list[Record], total: int) -> Table:
    """The counts over all days."""
    rows, notes = [], []
    for way in WAYS:
        seeds = {name: [seed for batch in batches for seed in batch[way][name]] for name in DAY_COUNTS}
        rows.append({"way": way} | {name: len(found) for name, found in seeds.items()})
        notes += [f"{way} has {name}{_seeds(seeds[name])}." for name in FAULTS if seeds[name]]
    notes.append(
        f"The {total:,} days lie on networks of the same family, with two to four steps of 3 minutes to 23 hours. A "
        "third have their pipes cut into pieces of 20 km. Three quarters are flat, and admit a stationary state: they "
        "are periodic, or start from the planted state or from our optimum. The others start from the last pressures "
        "of a periodic schedule, and admit that schedule."
    )
    notes.append(
        f"Each solve has the default gap and {DAY_SECONDS} s by the clock; undecided means that it did not close its "
        f"gap. minlp ran on one day in {MINLP_EVERY}, on half of those with the energy cut. A bound is false if it "
        f"lies over {ABSOLUTE_GAP} MW above the known schedule's power, and an optimum if its state fails the check. "
        "Overruled means that the box search answered, as SCIP called the day infeasible or gave a bound above a "
        "schedule that was guessed from stationary states. On flat days that guess is often the known schedule. "
        f"{instances.MINLP}"
    )
    return Table("tie_days", "Answers on days full of ties", [Column("way"), *map(Column, DAY_COUNTS)], rows, notes)


def _seeds(found: list[int]) -> str:
    """The seeds in brackets, if there are any."""
    return f" (seeds {', '.join(map(str, found))})" if found else ""


def main() -> None:
    """Write and print the two tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("tie_check", args := options.parse_args())
    total, size = (4, 4) if args.quick else (NETWORKS, BATCH)
    first = FIRST_HARD_SEED + args.seed * DAYS
    days = size if args.quick else DAYS
    cases = [{"first": start, "count": size} for start in range(first, first + days, size)]
    run.table(day_table(sweep.sweep(run, day_trials, cases), days))

    firsts = range(first, first + total, size)
    batches = sweep.sweep(run, trials, [{"first": first, "count": size} for first in firsts])
    rows, notes = [], []
    for way in WAYS:
        seeds = {name: [seed for batch in batches for seed in batch[way][name]] for name in COUNTS}
        rows.append({"way": way} | {name: len(found) for name, found in seeds.items()})
        notes += [
            f"{way}, {name}: seeds {', '.join(map(str, found))}."
            for name, found in seeds.items()
            if found and name.startswith(("false", "undecided", "owing"))
        ]
    notes.append(
        f"The {total:,} networks have round flows, capacities equal to demands, pressure bounds that are met exactly, "
        "fixed pressures, slopes, drag, pipes of 5 m, "
        "idle arcs, twin lines, and areas that balance alone. Each is built around a true state; in about 15% a bound "
        "is then moved past that state. The witness is a SCIP model written from the data alone, with no tightening or "
        f"reduction of ours and at most {WITNESS_NODES} nodes. Our solves have the default gap and {TIME_LIMIT} s."
    )
    notes.append(
        f"A bound is false if it lies over {ABSOLUTE_GAP} MW above the power of a checked state, planted or the "
        "witness's, and 'infeasible' is false if there is such a state. Optima are compared only on feasible networks "
        "that the witness solves to a checked state. An optimum is false if it lies over 0.5% above the witness's, or "
        "if its state fails the check. A checked state may miss a law by 0.00001 bar, which a tie can magnify. So an "
        "answer counts as owing to slack, and not as false, if it agrees with the planted state and with that of a "
        f"second witness, whose tolerance is {FINE_TOLERANCE:g}. {instances.MINLP}"
    )
    proofs = {name: [seed for batch in batches for seed in batch["proof"][name]] for name in PROOF_COUNTS}
    notes.append(
        f"prove ran on every {PROVEN_EVERY}th network, with the same time limit. {len(proofs['agrees']):,} proofs "
        f"reach their gap or infeasibility and agree with the box search, {len(proofs['unfinished'])} prove a lower "
        f"bound only{_seeds(proofs['unfinished'])}, and {len(proofs['contradicts'])} contradict the box search "
        f"or the planted state{_seeds(proofs['contradicts'])}."
    )
    columns = [Column("way"), *map(Column, COUNTS)]
    run.table(Table("tie_check", "Answers on networks full of ties", columns, rows, notes))


if __name__ == "__main__":
    launch(main)
