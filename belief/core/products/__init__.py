"""The intersection product, m(C) = Σ m₁(A) m₂(B) over A ∩ B = C, by whichever way is cheapest.

The union product is the same thing on complements.
"""

__all__: list[str] = []
