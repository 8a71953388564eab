"""A program that was written against a release keeps working.

Each release recorded its own file in `interfaces/`. Never edit one to make a test pass.
"""

import json
from pathlib import Path

from compatibility.interface import interface

RELEASES = sorted((Path(__file__).parent / "interfaces").glob("*.json"))


def test_all_that_a_release_offered_is_still_there(tmp_path):
    now, lost = interface(tmp_path), {}
    for release in RELEASES:
        for subject, facts in json.loads(release.read_bytes()).items():
            if gone := set(facts) - now.get(subject, set()):
                lost[release.stem, subject] = sorted(gone)
    assert RELEASES[0].stem == "0.1.0"
    assert lost == {}
