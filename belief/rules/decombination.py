"""Taking a source back out of a combination, by dividing commonalities (Smets 1995)."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from belief.core.arithmetic import is_expression
from belief.core.errors import InvalidMassError, check_choice
from belief.core.in_blocks import in_blocks
from belief.core.lazy import blockwise
from belief.core.mass_function import MassFunction
from belief.core.operations import AnyMass, aligned, build, complemented
from belief.core.representations import require_mass_on, without_noise
from belief.core.validation import checked_focal, checked_rows
from belief.rules.lattice import Lattice

__all__ = ["decombine"]


@blockwise()
def decombine(combined: AnyMass, source: AnyMass, rule: str = "dempster") -> Any:
    """The mass function which, combined with ``source`` by ``rule``, gives ``combined``.

    ``rule`` is "dempster", "conjunctive" or "disjunctive". For the answer to be unique, ``source``
    needs mass on the frame, or for the disjunctive rule on the empty set.

    >>> from belief import simple_support
    >>> a, b = (simple_support(["x", "y"], label, mass=0.5) for label in "xy")
    >>> decombine(a & b, b)
    MassFunction({x}: 0.5, {x, y}: 0.5)
    """
    check_choice("rule", rule, ("dempster", "conjunctive", "disjunctive"))
    whole, part = aligned([combined, source])
    if rule == "disjunctive":
        require_mass_on("empty set", part.conflict, "a unique disjunctive decombination")
        return complemented(_divide(complemented(whole), complemented(part), normalize=False))
    require_mass_on("frame", part.mass(part.frame), "a unique decombination")
    if rule == "dempster" and not whole._is_normal():
        raise InvalidMassError(
            "Dempster's rule leaves no mass on the empty set; use rule='conjunctive'"
        )
    return _divide(whole, part, normalize=rule == "dempster")


def _divide(whole: AnyMass, part: AnyMass, *, normalize: bool) -> Any:
    lattice = Lattice([whole, part])
    return in_blocks(partial(_quotient, lattice, normalize), [whole, part], len(lattice.masks))


def _quotient(lattice: Lattice, normalize: bool, sources: Sequence[AnyMass]) -> Any:
    whole, part = sources
    divisor = lattice.commonality(part)
    if np.any(divisor == 0):
        raise InvalidMassError("the source's mass on the frame is too small to divide by in floats")
    quotient = lattice.commonality(whole) / divisor
    masses, masks = lattice.moebius(quotient), lattice.masks
    if masses.dtype != object:
        masses = without_noise(masses, lattice.error_of_moebius(4 * quotient))
    if normalize and masks[0] == 0:
        masses, masks = masses[..., 1:], masks[1:]
    frame = whole.frame
    try:
        if isinstance(whole, MassFunction):
            values = [v.cancel() if is_expression(v) else v for v in masses.tolist()]
            focal = checked_focal(frame, dict(zip(masks, values, strict=True)), normalize)
        else:
            rows = np.moveaxis(masses, -1, 0)
            checked_rows(frame, masks, rows, normalize)
            focal = {
                m: row for m, row in zip(masks, rows, strict=True) if row.any() or not row.size
            }
    except InvalidMassError as error:
        raise InvalidMassError(
            f"the source is not a part of this combination: without it, {error}"
        ) from None
    return build(frame, focal)
