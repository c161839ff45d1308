"""Zadeh's two doctors (1984): both all but rule out a tumour, yet Dempster's rule is sure."""

from belief import Frame, MassFunction, combine, conflict, discount

illness = Frame(["meningitis", "concussion", "tumour"])
first = MassFunction(illness, {"meningitis": 0.99, "tumour": 0.01})
second = MassFunction(illness, {"concussion": 0.99, "tumour": 0.01})

print(f"conflict: {conflict([first, second]):.4f}")
for rule in ["dempster", "conjunctive", "disjunctive", "yager", "dubois_prade", "pcr6", "murphy"]:
    print(f"{rule:>12}: {combine([first, second], rule)}")

# The rule takes both doctors to be infallible. A little doubt is enough to change its answer.
doubted = discount(first, reliability=0.95) & discount(second, reliability=0.95)
print(f"  discounted: {doubted}")
