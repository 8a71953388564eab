"""What is done on the map becomes a short variant, which every other command can read."""

import tomllib

import pytest
from pydantic import TypeAdapter
from support.editor import files_in, two_routes
from support.networks import lon_lat, write_scenario
from support.town import PLACES

from snowroute.editor.changes import SetupChange
from snowroute.editor.disk import ConflictError
from snowroute.editor.setting_up import SetUp
from snowroute.editor.setup_view import setup_state
from snowroute.editor.variant import VariantFile
from snowroute.errors import InputError
from snowroute.scenario import load_scenario


def opened(folder, **keys):
    return SetUp(VariantFile(two_routes(folder, planned=False, **keys)))


def change(setup, action, **keys):
    setup.change(TypeAdapter(SetupChange).validate_python({"action": action, **keys}))


def roads(setup, ids, **keys):
    change(setup, "roads", changes=[{"ids": ids, **keys}])


def site(setup, name, place, section="depots", **keys):
    lon, lat = PLACES.get(place, place)
    change(setup, "site", section=section, name=name, lon=lon, lat=lat, **keys)


def written(setup):
    keys = tomllib.loads(setup.file.path.read_text(encoding="utf-8"))
    return {key: value for key, value in keys.items() if key not in ("extends", "name")}


def test_changes_to_roads_are_merged_and_one_that_is_reversed_leaves_nothing(tmp_path):
    setup = opened(tmp_path)
    assert not setup.file.path.exists()
    roads(setup, ["AB"], ours=False)
    roads(setup, ["BC", "DE"], ours=False)
    roads(setup, ["BC"], ours=True)
    roads(setup, ["CG"], closed=True)
    roads(setup, ["EF"], to_class="main")
    assert written(setup)["road_changes"] == {
        "not-ours": {"ids": ["AB", "DE"], "ours": False},
        "closed": {"ids": ["CG"], "closed": True},
        "to-main": {"ids": ["EF"], "to_class": "main"},
    }
    pieces = setup.standing.roads
    assert set(pieces["road_id"][pieces["ours"] & (pieces["class"] == "main")]) == {
        "AD",
        "BC",
        "EF",
    }
    assert load_scenario(setup.file.path) == setup.standing.scenario


def test_undo_and_redo_reach_the_file_and_a_new_sitting_goes_on_from_it(tmp_path):
    setup = opened(tmp_path)
    lon, lat = PLACES["C"]
    change(setup, "turnaround", place={"lon": lon, "lat": lat, "name": "School"})
    change(setup, "basics", start="04:30", max_route_minutes=90)
    setup.undo()
    assert written(setup).keys() == {"turns"}
    setup.redo()
    for path in (tmp_path / "scenario.toml", setup.file.path):
        again = SetUp(VariantFile(path))
        texts = [entry["text"] for entry in setup_state(again)["changes"]]
        assert sorted(texts) == [
            "Longest route, in minutes: 90",
            "Trucks leave at: 04:30",
            "Turnaround: School",
        ]
    change(again, "take-back", path=["turns", "turnarounds", 0])
    assert written(again) == {"start": "04:30", "max_route_minutes": 90}


def test_sites_are_added_renamed_and_removed(tmp_path):
    setup = opened(tmp_path)
    site(setup, "St. Mary's", "B", was="west", trucks=3)
    site(setup, "Dome", "F", "stores")
    scenario = load_scenario(setup.file.path)
    assert {name: depot.trucks for name, depot in scenario.depots.items()} == {"St. Mary's": 3}
    assert list(scenario.stores) == ["Dome"]
    change(setup, "remove-site", section="depots", name="St. Mary's")
    assert "no yard yet" in setup.standing.obstacle


def test_a_count_that_is_cleared_is_not_inherited(tmp_path):
    depots = {"west": {"at": "A", "trucks": {"large": 1, "small": 2}}}
    setup = opened(tmp_path, depots=depots, trucks={"large": {}, "small": {}})
    site(setup, "west", "A", was="west", trucks={"small": 5})
    assert load_scenario(setup.file.path).depots["west"].trucks == {"small": 5}
    site(setup, "west", "A", was="west")
    assert load_scenario(setup.file.path).depots["west"].trucks is None


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda setup: site(setup, "Far", lon_lat(90_000, 0)), "Far"),
        (lambda setup: site(setup, "west", "B"), "already a yard"),
        (lambda setup: roads(setup, ["AB", "BC", "AD", "DE"], ours=False), "no road to serve"),
        (lambda setup: roads(setup, ["AB"], to_class="lanes"), "lanes"),
        (lambda setup: change(setup, "answer", doubt=0, label="Yes"), "no longer open"),
    ],
)
def test_a_change_that_is_refused_leaves_no_trace(tmp_path, make, reason):
    setup = opened(tmp_path)
    before = files_in(tmp_path)
    with pytest.raises(InputError, match=reason):
        make(setup)
    assert (files_in(tmp_path), setup.can_undo) == (before, False)


def test_the_users_own_files_and_changes_by_hand_are_not_overwritten(tmp_path):
    own = tmp_path / "scenario-edited.toml"
    own.write_text('extends = "scenario.toml"\n', encoding="utf-8")
    setup = opened(tmp_path)
    roads(setup, ["AB"], ours=False)
    assert own.read_text(encoding="utf-8") == 'extends = "scenario.toml"\n'

    text = setup.file.path.read_text(encoding="utf-8").replace("\nname", '\nstart = "03:00"\nname')
    setup.file.path.write_text(text, encoding="utf-8")
    with pytest.raises(ConflictError, match="another program"):
        roads(setup, ["BC"], ours=False)
    roads(setup, ["BC"], ours=False)
    assert written(setup)["start"] == "03:00"


def doubtful(folder):
    """A ring of four roads, with one-ways that were guessed and a status that was not known."""
    places = {"a": (0, 0), "b": (1000, 0), "c": (1000, 1000), "d": (0, 1000), "e": (2000, 0)}
    rows = [(*ends, {"dir": "B", "status": "Open", "zone": "x"}) for ends in ("ab", "bc", "da")]
    rows += [("c", "d", {"dir": "P", "status": "Open", "zone": "x"})]
    rows += [("b", "e", {"dir": "B", "status": "Q7", "zone": "x"})]
    oneway = {"column": "dir", "forward": ["P"], "two_way": ["B"], "guessed": True}
    keys = {"oneway": oneway, "keep": {"zone": ["x"]}}
    return SetUp(VariantFile(write_scenario(folder, places, rows, roads=keys)))


def answer(setup, about, label):
    (doubt,) = (each for each in setup_state(setup)["doubts"] if about in each["text"])
    assert "`" not in doubt["text"]
    (found,) = (each for each in doubt["answers"] if label in each)
    change(setup, "answer", doubt=doubt["number"], label=found)


def test_an_answer_settles_its_doubt_and_changes_nothing_else(tmp_path):
    setup = doubtful(tmp_path)
    answer(setup, "one-ways are a guess", "P runs against the drawing")
    answer(setup, "Q7", "Leave them out")
    assert setup_state(setup)["doubts"] == []
    pieces = setup.standing.roads.set_index("road_id")
    assert pieces.loc["c-d", ["forward", "backward"]].tolist() == [False, True]
    assert load_scenario(setup.file.path).roads.keep == {"zone": ["x"], "status": ["Open"]}
