"""A storm's tables: a forecast of snowfall, or measured speeds. Start at `reading`."""

from snowroute.scenario.storm_tables.reading import forecast_rates, measured_speeds

__all__ = ["forecast_rates", "measured_speeds"]
