"""An open question about a road file, with the scenario keys that would settle it."""

from typing import Any, NamedTuple

from snowroute.scenario.toml_text import toml_value


class Answer(NamedTuple):
    """One way to settle a doubt."""

    label: str  # such as "Serve them as local streets"
    keys: dict[str, Any]  # by dotted key, the whole value that the scenario should have

    def lines(self) -> list[str]:
        """Its keys as `KEY = VALUE`."""
        return [f"{key} = {toml_value(value)}" for key, value in self.keys.items()]


class Doubt(NamedTuple):
    """Something in a road file that was not understood, and that the scenario leaves open."""

    subject: str  # one-ways, classes, status, owners, names or crossings
    text: str  # for the plan's notes; it says what was assumed, and names the key to set
    answers: tuple[Answer, ...]  # the likeliest first
    features: tuple[int, ...] = ()  # the rows of `Network.features` that it is about, if only some

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        answers = [answer._asdict() for answer in self.answers]
        return {"subject": self.subject, "text": self.text, "answers": answers}
