"""`bglamtool classify`: a module a subcommand."""

from bglamtool.cli.groups import LazyGroup
from bglamtool.jobs.table import CLASSIFY_JOBS

classify = LazyGroup(
    "classify",
    {name: f"classify.{name}" for name in CLASSIFY_JOBS},
    help="Train and use classifiers, group a folder, segment an image, or find like images."
    "\n\n\b\nExample:\n  bglamtool classify train photos -o surfaces.bglam",
)
