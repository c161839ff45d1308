import json
import statistics

import pytest
from click.testing import CliRunner
from PIL import Image

from examples.paper import members, phones, speakers, textures
from examples.paper.experiment import COMBINERS, choose_class_counts

QUICK = ["--jobs", "1", "--combiner", "WS", "--combiner", "av"]


@pytest.fixture(autouse=True)
def in_a_scratch_folder_with_short_training(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(members, "EPOCHS", 10)


def invoke(module, *arguments):
    return CliRunner().invoke(module.main, [str(x) for x in arguments], catch_exceptions=False)


def saved(folder, name):
    return json.loads((folder / f"{name}.json").read_text())


@pytest.mark.parametrize("module", [textures, phones, speakers])
def test_help(module):
    result = invoke(module, "--help")
    assert result.exit_code == 0
    assert "FOLDER holds" in result.stdout
    assert "--seeds" in result.stdout


def test_textures_with_every_combiner(pictures, tmp_path):
    result = invoke(textures, pictures, "--snr", "-6,-9", "--jobs", "1")
    folder = tmp_path / "results" / "textures"
    study = saved(folder, "2-classes-seed-0")
    assert len(study["subsets"]) == 13
    assert list(study["overall_performance"]) == list(COMBINERS)
    assert result.stdout.strip() == (folder / "summary.md").read_text("utf-8").strip()
    assert "108 training and 36 test" in (folder / "2-classes-seed-0.txt").read_text()
    with Image.open(folder / "error-reduction.png") as picture:
        assert picture.format == "PNG"


def test_textures_need_no_folder(tmp_path):
    invoke(textures, "--snr", "10", "--classes", "3", "--output", "out", *QUICK)
    assert saved(tmp_path / "out", "3-classes-seed-0")["overall_performance"]["Av"] > 0.7


def test_phones_on_timits_layout_run_all_three_tasks(timit, tmp_path):
    result = invoke(phones, timit, "--output", "out", *QUICK)
    assert all(f"{count} classes" in result.stdout for count in (3, 6, 9))
    assert len(saved(tmp_path / "out", "9-classes-seed-0")["subsets"]) == 19


def test_nine_manners_need_closures(timit):
    for path in timit.rglob("*.PHN"):
        path.write_text(path.read_text().replace("dcl", "d").replace(" n\n", " s\n"))
    assert "No task of 9 classes: no closure, nasal" in invoke(phones, timit, *QUICK).stderr
    refused = invoke(phones, timit, "--classes", "9")
    assert refused.exit_code == 1
    assert "needs phones of the class closure" in refused.stderr


def test_speakers_summary_is_the_mean_and_spread_of_the_seeds(digits, tmp_path):
    result = invoke(speakers, digits, "--seeds", "3,4", "--output", "out", *QUICK)
    runs = [
        100 * saved(tmp_path / "out", f"2-classes-seed-{seed}")["overall_performance"]["WS"]
        for seed in (3, 4)
    ]
    assert runs[0] != runs[1]
    assert f"{statistics.mean(runs):.2f} ± {statistics.stdev(runs):.2f}" in result.stdout


@pytest.mark.parametrize(
    ("module", "arguments", "message"),
    [
        (textures, ["--classes", "4"], "4 classes need 4 images, and there are 3"),
        (textures, ["--classes", "1"], "not in the range"),
        (textures, ["--snr", "3;6"], "not a valid integer"),
        (textures, ["."], "holds no .png"),
        (phones, ["."], "holds no .phn"),
        (phones, [".", "--classes", "4"], "3, 6 or 9"),
        (speakers, ["absent"], "does not exist"),
    ],
)
def test_bad_arguments_end_in_a_message(module, arguments, message):
    result = invoke(module, *arguments)
    assert result.exit_code != 0
    assert message in result.stderr


def test_default_class_counts_stop_at_what_there_is():
    assert choose_class_counts(None, (2, 3, 5, 9), 8, "images") == [2, 3, 5, 8]
    assert choose_class_counts(None, (2, 3, 5, 9), 3, "images") == [2, 3]
