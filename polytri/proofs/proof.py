"""A proof about a network: what it claims, and its file."""

import gzip
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import localcontext
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from polytri.errors import InputError, VerificationError
from polytri.plumbing.files import FilePath, check_writable, write_atomically
from polytri.proofs import check

if TYPE_CHECKING:
    from polytri.gas.data.network import Network


@contextmanager
def exactly(preface: str = "") -> Iterator[None]:
    """A block that calls the checker: sums and products are exact, and a rejection is a `VerificationError`.

    Its message is the checker's reason, after the `preface`.
    """
    try:
        with localcontext(check.EXACT):
            yield
    except check.Rejected as reason:
        raise VerificationError(f"{preface}{reason}") from None


@dataclass(frozen=True, repr=False)
class Proof:
    """A claim about a network, with all that is needed to check it exactly. See docs/reference/proof-format.md.

    `prove` and `read_proof` make one. Properties such as `claim`, `bound` and `power` say what the proof claims. Only
    `verify` and `sentences` confirm it.

    Attributes
    ----------
    data : dict
        The file's content.
    notes : tuple of str
        Remarks of the search, such as that it stopped early. They are no part of the proof.

    Examples
    --------
    >>> import polytri
    >>> proof = polytri.prove(polytri.stand_in_network(load=2))
    >>> proof.claim, proof.bound, proof.verify()
    ('infeasible', None, True)
    """

    data: Any
    notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def claim(self) -> str:
        """`bound` or `infeasible`. If the proof has a `grid`, the claim is about that grid alone."""
        return str(self.data["claim"])

    @property
    def grid(self) -> str | None:
        """The options of the grid that the claim is about, in words. It is None for a claim about the true physics."""
        return check.grid_name(self._header.grids) if self._header.grids else None

    @property
    def status(self) -> str:
        """`bound` or `infeasible` in the true physics; `grid_bound` or `grid_infeasible` on a grid."""
        return f"grid_{self.claim}" if "grids" in self.data else self.claim

    @property
    def slack(self) -> Fraction:
        """In bar or kg/s: the claim covers every state that misses nothing by more than this."""
        return Fraction(self._header.slack)

    @property
    def bound(self) -> Fraction | None:
        """In MW: no state takes less. It is None if the claim is that there is no state."""
        with exactly():
            return Fraction(check.number(self.data["bound"])) if self.claim == "bound" else None

    @cached_property
    def power(self) -> Fraction | None:
        """In MW: the proof's own state takes no more. It is None if there is none."""
        if self.data["state"] is None:
            return None
        with exactly():
            return Fraction(check.given_state(self._header, self._model).power)

    @cached_property
    def sentences(self) -> tuple[str, ...]:
        """What the checker says that the proof establishes. Raises `VerificationError` if it does not hold."""
        with exactly():
            return tuple(check.verify(self.data))

    @cached_property
    def _header(self) -> SimpleNamespace:
        """All but the steps, as the checker reads it."""
        with exactly():
            return check.read_claim(self.data | {"steps": []})

    @cached_property
    def _model(self) -> check.Model:
        with exactly():
            return check.Model(self._header.network, self._header.slack, self._header.margin)

    def verify(self, network: "Network | None" = None) -> bool:
        """Check the proof exactly.

        Parameters
        ----------
        network : Network, optional
            The network that the proof must be about. Without it, the claim is about the data in the proof.

        Returns
        -------
        bool
            True. A proof that does not hold, or is about another network, raises `VerificationError`.

        Examples
        --------
        >>> import polytri
        >>> overloaded = polytri.stand_in_network(load=2)
        >>> polytri.prove(overloaded).verify(overloaded)
        True
        """
        for cached in ("sentences", "power", "_header", "_model"):  # `data` may have been changed
            vars(self).pop(cached, None)
        if self.sentences and network is not None:
            from polytri.proofs.api import expected_network
            from polytri.proofs.document import differences

            expected = expected_network(network, self.data)
            for difference in differences(self.data["network"], expected, float(self.data["slack"])):
                raise VerificationError(f"it holds, but is about another network: {check.printable(difference)}")
        return True

    def step(self, number: int) -> str:
        """What a step says, in words.

        Parameters
        ----------
        number : int
            Steps are numbered from 1, as in the checker's messages.

        Returns
        -------
        str
            One sentence.

        Examples
        --------
        >>> import polytri
        >>> sentence = polytri.prove(polytri.stand_in_network(load=2)).step(1)
        """
        if not 1 <= number <= len(self.data["steps"]):
            raise InputError(f"there is no step {number}; the proof has {len(self.data['steps']):,}")
        rule, *arguments = self.data["steps"][number - 1]
        if rule == "close":
            return "Nothing in this box takes less than the bound, so go on with the next."
        if rule == "price":
            return "By prices, the total power is at least the sum of what each arc and each node must pay."
        name = check.printable(self._model.names[arguments[0]])
        if rule == "split":
            where = check.printable(str(arguments[1]))
            return f"Split the box by the {name} at {where}, and go on with the first part."
        _, sign, claimed, multipliers = arguments
        result = f"the {name} is at {'least' if sign > 0 else 'most'} {sign * float(claimed):.6g}"
        count = "1 constraint" if len(multipliers) == 1 else f"{len(multipliers)} constraints"
        return f"By {count}, {result if sign else 'the box is empty'}."

    def save(self, path: FilePath) -> None:
        """Write the proof, for `read_proof` and `polytri verify`.

        Parameters
        ----------
        path : path
            A .json file, or a compressed .json.gz file.

        Examples
        --------
        >>> import polytri
        >>> polytri.prove(polytri.stand_in_network(load=2)).save("proof.json.gz")
        """
        check_proof_path(path)
        content = json.dumps(self.data, separators=(",", ":")).encode() + b"\n"
        write_atomically(path, gzip.compress(content, 6, mtime=0) if str(path).lower().endswith(".gz") else content)

    def __repr__(self) -> str:
        unit = "MW of fuel" if "objective" in self.data else "MW"
        claim = f"at least {self.data['bound']} {unit}" if self.claim == "bound" else "infeasible"
        scope = " on a grid" if "grids" in self.data else ""
        return f"<Proof: {check.printable(claim)}{scope}, {len(self.data['steps']):,} steps>"

    def __str__(self) -> str:
        return "\n".join((*self.sentences, *(f"Note: {note}." for note in self.notes)))


def check_proof_path(path: FilePath) -> None:
    """Fail before a long search, not after it, if a proof cannot be written there."""
    check_writable(path)
    if not str(path).lower().endswith((".json", ".json.gz")):
        raise InputError(f"{path}: a proof is saved as .json or .json.gz; give one of these extensions")


def read_proof(path: FilePath, *, most_megabytes: int = check.MOST_MEGABYTES) -> Proof:
    """Read a proof about a network.

    Parameters
    ----------
    path : path
        A .json or .json.gz file from `Proof.save` or `polytri prove`.
    most_megabytes : int
        A file that unpacks to this size or more is refused.

    Returns
    -------
    Proof
        It is not yet checked, so call its `verify`.

    Examples
    --------
    >>> import polytri
    >>> polytri.prove(polytri.stand_in_network(load=2)).save("proof.json")
    >>> proof = read_proof("proof.json")
    >>> proof.claim, proof.verify()
    ('infeasible', True)
    """
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file; check the path")
    try:
        data = check.read(Path(path), most_megabytes)
    except check.Rejected as reason:
        raise InputError(f"{path}: {reason}") from None
    keys = {"format", "claim", "bound", "network", "slack", "state", "steps"}
    if not (isinstance(data, dict) and keys <= data.keys()):
        raise InputError(f"{path}: this is no proof, as keys are missing; give a file that `polytri prove` wrote")
    if data["format"] not in check.FORMATS:
        raise InputError(f"{path}: the proof's format is unknown; if it is newer, upgrade polytri")
    return Proof(data)
