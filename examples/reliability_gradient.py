"""How fast does the fused belief change with one source's reliability? Check a derivation."""

import sympy

from belief import Frame, discount, simple_support
from belief.symbolic import check_derivative

a, b, r = sympy.symbols("a b r", positive=True)
verdicts = Frame(["guilty", "innocent"])
witness = simple_support(verdicts, "guilty", mass=a)
alibi = simple_support(verdicts, "innocent", mass=b)

guilt = (discount(witness, reliability=r) & alibi).belief("guilty")
print("bel(guilty) =", sympy.simplify(guilt))

in_unit_interval = dict.fromkeys([a, b, r], (0, 1))
for name, claimed in [
    ("with the normalisation held fixed", a * (1 - b) / (1 - r * a * b)),
    ("by the quotient rule", a * (1 - b) / (1 - r * a * b) ** 2),
]:
    print(f"{name}: {check_derivative(guilt, claimed, r, bounds=in_unit_interval)}")
