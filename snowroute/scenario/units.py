"""The two systems of units. Multiply by a factor on the way in, and divide on the way out."""

from dataclasses import dataclass

from snowroute.scenario.schema import Scenario


@dataclass(frozen=True)
class Units:
    """A system of units: the size of each in metres or kilograms, and its label."""

    metres: float  # in one unit of distance
    kilograms: float  # in one unit of mass
    ton_kilograms: float  # in the ton by which salt is priced
    depth_metres: float  # in one unit of snow depth
    distance: str  # the label: "mi" or "km"
    speed: str  # "mph" or "km/h"
    mass: str  # "lb" or "kg"
    salt_rate: str  # "lb/lane-mi" or "kg/lane-km"
    depth: str  # "in" or "cm"

    @property
    def metres_per_second(self) -> float:
        """Metres a second in one unit of speed."""
        return self.metres / 3600

    @property
    def size_metres(self) -> float:
        """Metres in the unit of a truck's size: a foot or a metre."""
        return 0.3048 if self.distance == "mi" else 1.0

    @property
    def kilograms_per_metre(self) -> float:
        """Kilograms a metre of lane in one unit of salt rate."""
        return self.kilograms / self.metres


_POUND = 0.45359237
UNITS = {
    "us": Units(1609.344, _POUND, 2000 * _POUND, 0.0254, "mi", "mph", "lb", "lb/lane-mi", "in"),
    "metric": Units(1000, 1, 1000, 0.01, "km", "km/h", "kg", "kg/lane-km", "cm"),
}


def units_of(scenario: Scenario) -> Units:
    """The units in which a scenario, and any plan of it, states its figures."""
    return UNITS[scenario.units]
