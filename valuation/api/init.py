"""Starting a plan."""

from dataclasses import dataclass
from functools import partial
from os.path import lexists
from pathlib import Path

from valuation import bundled
from valuation.api.outputs import write_outputs
from valuation.inputs.census.draft import draft_plan
from valuation.inputs.health.draft import beside_pension, made_up_trend
from valuation.inputs.plan_file import read_plan
from valuation.model.problems import InputError, Problem, Problems


@dataclass(frozen=True, repr=False)
class NewPlan:
    """`problems` are what stands between a drafted plan and its first run."""

    file: Path
    files: tuple[Path, ...]
    drafted: bool
    problems: tuple[Problem, ...]

    def __repr__(self) -> str:
        parts = ["\n".join(f"Wrote {file}" for file in self.files)]
        if self.drafted:
            parts.append(
                "Read [census] in the plan file: it is a draft. The valuation date, the assets, the\n"
                "assumptions and the provisions are made up: replace them with the plan's own."
            )
        if self.problems:
            parts.append(f"Before it can run:\n{InputError(self.problems)}")
        plan = self.file.parent if self.file.name == "plan.toml" else self.file
        parts.append(f"Next: valuation {'check' if self.drafted else 'run'} {plan}")
        return "\n\n".join(parts)


def init_plan(folder: str | Path, *, census: str | Path | None = None, health: bool = False) -> NewPlan:
    """Write a small, commented plan into `folder`, replacing nothing.

    With `census`, the plan names that file where it stands, through a mapping drafted from its contents.
    With `health`, it is a retiree health plan. If `folder` has a pension plan, that is health.toml, which extends it.
    """
    folder = Path(folder)
    texts, file = _templates("starter"), folder / "plan.toml"
    pension = read_plan(file) if health and file.is_file() else None
    beside = pension is not None and pension.kind == "pension"
    if pension and beside:
        if census is not None:
            fault = f"A health plan beside {file} takes that plan's census."
            raise InputError(Problem("", "--census", fault, "Leave it out, or name another folder."))
        own, file = _templates("health"), folder / "health.toml"
        texts = {
            file.name: beside_pension(own["plan.toml"], pension),
            "age_factors.csv": own["age_factors.csv"],
        }
    elif health:
        texts |= _templates("health")
    if health:
        texts["trend.csv"] = made_up_trend(pension)
    if census is not None:
        del texts["census.csv"]
    if taken := [folder / name for name in texts if lexists(folder / name)]:
        cure = "Move it, or name another folder."
        raise InputError(
            Problem(str(path), "", "It is there already. Nothing was written.", cure) for path in taken
        )
    if census is not None:
        texts["plan.toml"] = draft_plan(texts["plan.toml"], Path(census), folder)
    written = write_outputs(folder, {name: partial(str, text) for name, text in texts.items()})
    problems = Problems()
    if census is not None or beside:
        with problems.gathering():
            read_plan(file)
    return NewPlan(file, written.files, census is not None, tuple(problems))


def _templates(name: str) -> dict[str, str]:
    files = sorted((bundled.folder("templates") / name).iterdir())
    return {path.name: path.read_text(encoding="utf-8") for path in files}
