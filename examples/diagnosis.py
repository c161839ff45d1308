"""Which part of a pump has failed? An unreliable sensor, a mechanic, and the option to look."""

from belief import Frame, decide, discount, from_counts, generalized_bayes, simple_support

part = Frame(["bearing", "seal", "impeller"])

history = from_counts(part, {"bearing": 3, "seal": 4, "impeller": 1})
# How plausible a vibration alarm is under each failure. The sensor works four times in five.
alarm = generalized_bayes(part, {"bearing": 0.9, "seal": 0.1, "impeller": 0.6})
sensor = discount(alarm, reliability=0.8)
mechanic = simple_support(part, "bearing", mass=0.8)

# Hours lost, by what is replaced and what had failed. To reject is to open the pump and look.
loss = {
    "replace bearing": {"bearing": 2, "seal": 12, "impeller": 12},
    "replace seal": {"bearing": 11, "seal": 1, "impeller": 11},
    "replace impeller": {"bearing": 14, "seal": 14, "impeller": 4},
}

for name, m in [("sensor", history & sensor), ("and mechanic", history & sensor & mechanic)]:
    act = decide(m, loss, criterion="pessimistic", reject_cost=5)
    print(f"{name}: bearing {m.belief('bearing'):.2f} to {m.plausibility('bearing'):.2f}; {act}")
