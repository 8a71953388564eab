import ast
from collections import defaultdict
from pathlib import Path

import snowroute

PACKAGE = Path(snowroute.__file__).parent


def test_no_two_public_classes_share_a_name():
    """One word has one meaning, so that a search for a type finds that type alone."""
    homes = defaultdict(list)
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(path.relative_to(PACKAGE).as_posix())
    assert homes["Plan"] == ["plans/plan.py"]
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
