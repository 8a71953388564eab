import json

import pytest
from typer.testing import CliRunner

from snowroute.cli import app


@pytest.fixture(scope="session")
def command():
    """Run a command with --json, and give what it printed, which must exit with `status`."""

    def run(*arguments, status=0):
        result = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) | {"stderr": result.stderr}

    return run
