"""`bglamtool inspect`: a module a subcommand."""

from bglamtool.cli.groups import LazyGroup
from bglamtool.jobs.table import INSPECT_JOBS

inspect = LazyGroup(
    "inspect",
    {name: f"inspect.{name}" for name in INSPECT_JOBS},
    help="Find defects, after training on good images alone."
    "\n\n\b\nExample:\n  bglamtool inspect train good_parts -o parts.bglam",
)
