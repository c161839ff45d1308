"""Ranking flats on criteria that interact, which no weighted mean can do."""

from belief.fuzzy import choquet_integral, fit_capacity

criteria = ["near a train", "near a tram", "quiet"]
# One kind of transport is enough, but a flat must also be quiet. These ratings say so.
rated = {(1, 0, 0): 0.3, (0, 1, 0): 0.3, (1, 1, 0): 0.35, (0, 0, 1): 0.15, (1, 0, 1): 0.7}
rated[0, 1, 1] = 0.7
taste = fit_capacity(list(rated), list(rated.values()), names=criteria)

for criterion, importance in taste.shapley().items():
    print(f"importance of {criterion}: {importance:.2f}")
print(f"train and tram overlap: {taste.interaction(criteria[:2]):+.2f}")
print(f"tram and quiet complement: {taste.interaction(criteria[1:]):+.2f}")

flats = {"junction": [0.95, 0.95, 0.2], "side street": [0.7, 0.3, 0.7], "forest": [0.1, 0.1, 1.0]}
for name in sorted(flats, key=lambda name: -choquet_integral(flats[name], taste)):
    print(f"{name}: {choquet_integral(flats[name], taste):.2f} (mean {sum(flats[name]) / 3:.2f})")
