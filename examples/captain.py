"""The Captain's problem (Almond 1988): how many days late will the ship arrive?"""

from belief import MassFunction, on_variable
from belief.network import Network, conditional_table, implication, relation

NO_YES = (False, True)
domains = {
    "arrival": range(7),  # delays, in days
    "departure": range(4),
    "sailing": range(4),
    "loading": NO_YES,  # a hitch in loading
    "forecast": NO_YES,  # foul weather is forecast
    "maintenance": NO_YES,  # the engine is serviced in port
    "storm": NO_YES,
    "repairs": NO_YES,  # the engine needs work at sea
}

network = Network(
    [
        relation(domains, lambda arrival, departure, sailing: arrival == departure + sailing),
        # Each reason to stay in port costs a day.
        relation(
            domains,
            lambda departure, loading, forecast, maintenance: (
                departure == loading + forecast + maintenance
            ),
        ),
        # So does each trouble at sea, as a rule.
        relation(
            domains, lambda sailing, storm, repairs: sailing == storm + repairs, confidence=0.9
        ),
        relation(domains, lambda forecast, storm: forecast == storm, confidence=0.8),
        # Repairs have a chance of 10 to 30% after a service, and of 20 to 80% without one.
        conditional_table(
            domains,
            "repairs",
            given="maintenance",
            table={
                True: {True: 0.1, False: 0.7, NO_YES: 0.2},
                False: {True: 0.2, False: 0.2, NO_YES: 0.6},
            },
        ),
        # What the captain knows of this voyage.
        on_variable(MassFunction(NO_YES, {True: 0.3, False: 0.5, NO_YES: 0.2}), "loading"),
        on_variable(MassFunction(NO_YES, {True: 0.2, False: 0.6, NO_YES: 0.2}), "forecast"),
        on_variable(MassFunction(NO_YES, {False: 1}), "maintenance"),
    ]
)

if __name__ == "__main__":
    arrival = network.marginal("arrival")
    for days in domains["arrival"]:
        print(f"{days} days late: {arrival.belief(days):.3f} to {arrival.plausibility(days):.3f}")

    # A further rule, and an observation, for this question only.
    rule = implication(domains, given={"storm": True}, then={"repairs": True}, confidence=0.5)
    stormy = Network([*network.masses, rule]).marginal("arrival", evidence={"storm": True})
    print(f"Belief in two days or more: {arrival.belief(range(2, 7)):.3f}")
    print(f"... in a storm, which may damage the engine: {stormy.belief(range(2, 7)):.3f}")
