"""Parameter studies that resume, on this machine's cores or on a Dask cluster."""

from vebias.runs.sweeps.forecast import Forecast, dry_run
from vebias.runs.sweeps.run import SweepResult, sweep

__all__ = ["Forecast", "SweepResult", "dry_run", "sweep"]
