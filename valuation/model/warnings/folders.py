"""Warnings on where a plan's files are, and on how last year's were made."""

from valuation.model.warnings.channel import Code

LINK_LEAVES_FOLDER = Code(
    "link_leaves_folder",
    "A file in the plan's folder is a symbolic link to a file of another name elsewhere, so the plan file "
    "does not show what is read.",
    "Check that it is the file that you mean. Name it in the plan file, or copy it into the folder.",
)
PRIOR_HAS_OVERRIDES = Code(
    "prior_has_overrides",
    "Last year's `next_year.toml` was written by a run with `--set`, or with `--census` in place of a census "
    "that is still there. It may be a what-if, and not the valuation that was adopted.",
    "Run last year's plan again without the overrides. If they were adopted, accept this warning.",
)
