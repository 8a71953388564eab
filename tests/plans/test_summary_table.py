from support.town import OUT_AND_BACK

from snowroute.cli.summary import print_summary
from snowroute.tasks.itinerary import Bounds


def printed(plan, capsys):
    print_summary(plan)
    return " ".join(capsys.readouterr().out.split())


def test_the_headline_figures(town, capsys):
    small = town(main={"salt_rate": 100}, name="[red]Town[/red]", spare_ratio=0.2)
    text = printed(small.plan(OUT_AND_BACK, bounds=Bounds(400, 1, False)), capsys)
    assert text.startswith("[red]Town[/red]")
    assert "Trucks 1 lower bound 1; 1 more as spares" in text
    assert "8.0 min at most 20.0% above the best" in text
    assert "Salt 400 kg" in text
    assert "Cost" not in text


def test_the_smallest_omission_shows(town, capsys):
    small = town(roads={"BC": {"metres": 0.1}})
    text = printed(small.plan("A=B=A", unserved=["BC"]), capsys)
    assert "99.9% of what is required" in text
    assert "too far" in text


def test_a_plan_without_routes(town, capsys):
    assert "Routes 0" in printed(town().plan(unserved=["AB"]), capsys)
