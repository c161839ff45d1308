import dataclasses

import numpy as np
import pytest

from belief.fusion import Study
from examples.paper.report import save_plot, summarise
from tests.fusion.paper_tables import METHODS, SUBSETS_OF_FIVE, TWO_TEXTURES

SINGLES = np.array([0.9114, 0.8696, 0.8573, 0.8545, 0.8444])
PUBLISHED = Study(
    classifiers=SUBSETS_OF_FIVE[-1],
    train_accuracy=SINGLES,
    test_accuracy=SINGLES,
    subsets=SUBSETS_OF_FIVE,
    combiners=METHODS,
    accuracy=TWO_TEXTURES,
)


@pytest.mark.parametrize(
    ("title", "row"),
    [
        ("Single", "|c2|86.96|"),
        ("Overall", "|WS|89.16|"),
        ("Maximum", "|WS|16.03|"),
        ("Weak", "|WS|-3.75|"),
        ("Lead", "|MV|2.57|"),
    ],
)
def test_summary_of_the_papers_two_textures(title, row):
    [section] = [s for s in summarise({2: [PUBLISHED]}, [0]).split("## ") if s.startswith(title)]
    assert row in section.replace(" ", "")


def test_a_task_with_a_perfect_classifier_is_still_reported(tmp_path):
    studies = {2: [PUBLISHED], 3: [dataclasses.replace(PUBLISHED, test_accuracy=np.ones(5))]}
    assert "|WS|16.03|undefined|" in summarise(studies, [0]).replace(" ", "")
    save_plot(studies, tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
