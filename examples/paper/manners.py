"""The manner of articulation of each TIMIT and CMU Dictionary phone, in 3, 6 and 9 classes.

The paper names the classes and not their phones, so this table is our choice.
"""

__all__ = ["MANNERS"]

# The phones, and their class among 9, 6 and 3.
_TABLE = [
    ("iy ih eh ey ae aa aw ay ah ao oy ow uh uw ux er ax ix axr ax-h", "vowel", "vowel", "vowel"),
    ("w y", "semi-vowel", "glide", "consonant"),
    ("l el", "lateral", "glide", "consonant"),
    ("r", "rhotic", "glide", "consonant"),
    ("m n ng em en eng nx", "nasal", "nasal", "consonant"),
    ("s sh z zh f th v dh jh ch hh hv", "fricative", "fricative", "consonant"),
    ("b d g p t k dx q", "stop", "stop", "consonant"),
    ("bcl dcl gcl pcl tcl kcl", "closure", "silence", "silence"),
    ("h# pau epi sil sp", "silence", "silence", "silence"),
]

MANNERS: dict[int, dict[str, str]] = {
    count: {phone: row[column] for row in _TABLE for phone in row[0].split()}
    for column, count in enumerate((9, 6, 3), start=1)
}
