import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.studies import write_star

from snowroute import InputError
from snowroute.studies.comparison.variants import load_variants, parse_sweep


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("k=1, 2,2,3", ["1", "2", "3"]),
        ("k=8..10", ["8", "9", "10"]),
        ("k=120..60:30,45", ["120", "90", "60", "45"]),
        ("k=0.1..0.3:0.1", ["0.1", "0.2", "0.3"]),
        ("k=light,heavy", ["light", "heavy"]),
        ("k=[25,17],[15]", ["[25,17]", "[15]"]),
        ("k={a=1,b=2},'x,y',O'Hare", ["{a=1,b=2}", "'x,y'", "O'Hare"]),
    ],
)
def test_values_and_ranges(typed, values):
    assert parse_sweep(typed) == ("k", values)


@pytest.mark.parametrize("typed", ["k", "k=", "=1", "k=1,,2", "k=1..5:0"])
def test_a_slip_is_named(typed):
    with pytest.raises(InputError, match="--sweep"):
        parse_sweep(typed)


@given(st.text("k=,.:-[]{}'\"019 ", max_size=25))
def test_any_text_gives_values_or_a_clear_error(typed):
    try:
        key, values = parse_sweep(f"k={typed}")
    except InputError:
        return
    assert key == "k"
    assert all(values)


@pytest.mark.parametrize("sweeps", [["a=1..999999999999"], ["a=1..40", "b=1..40"]])
def test_too_many_runs_are_refused_before_any_file_is_read(tmp_path, sweeps):
    with pytest.raises(InputError, match="limit is 2,000"):
        load_variants([tmp_path / "absent.toml"], [], sweeps, seeds=3)


def test_sweeps_multiply_and_can_close_a_depot(tmp_path):
    path = write_star(tmp_path, depots={"yard": "o", "north": "n"})
    variants = load_variants([path], [], ["remove=[],depots.north", "max_trucks=2..3"], seeds=1)
    assert [(len(v.scenario.depots), v.scenario.max_trucks) for v in variants] == [
        (2, 2),
        (2, 3),
        (1, 2),
        (1, 3),
    ]
    assert variants[3].scenario.name == "Star, without depots.north, max_trucks=3"


def test_equal_names_are_told_apart(tmp_path):
    path = write_star(tmp_path)
    other = tmp_path / "other.toml"
    other.write_bytes(path.read_bytes())
    names = [variant.scenario.name for variant in load_variants([path, other, other], [], [], 1)]
    assert names == ["Star (scenario.toml)", "Star (other.toml) #2", "Star (other.toml) #3"]
