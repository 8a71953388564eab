"""What `--help` shows."""

import pytest
from typer.testing import CliRunner

from snowroute.cli import app


def shown(*command):
    return CliRunner().invoke(app, [*command, "--help"]).output


def test_commands_are_grouped_by_task_in_the_order_of_the_year():
    places = [
        shown().index(text) for text in ("Read the roads", " init ", "Run the storm", " track ")
    ]
    assert places == sorted(places)


@pytest.mark.parametrize("command", [(), ("plan",), ("fleet",)])
def test_a_flag_is_not_shown_as_taking_a_value(command):
    assert "--help" in shown(*command)
    assert "bool" not in shown(*command).lower()
