"""The rows that are done, a line each, so that a batch can resume."""

import json
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from valuation import __version__
from valuation.api.batch.jobs import Job, Outcome
from valuation.api.disk import unwritable
from valuation.inputs.plan_file import find_plan, sha256
from valuation.model.problems import InputError


class Journal:
    def __init__(self, folder: Path) -> None:
        self.file = folder / "batch.progress"

    def finished(self, jobs: Sequence[Job]) -> dict[int, Outcome]:
        """The jobs, by position, that this version has valued from files which have not changed since."""
        recorded = {}
        with suppress(OSError):
            for line in self.file.read_bytes().splitlines() if self._is_ordinary() else ():
                with suppress(ValueError, TypeError):  # a line cut short
                    key, row, hashes = json.loads(line)
                    recorded[key] = Outcome(dict(row), dict(hashes))
        digest, done = cache(sha256), {}
        for index, job in enumerate(jobs):
            with suppress(OSError, InputError):
                outcome = recorded.get(_key(job))
                files = {Path(file): known for file, known in outcome.hashes.items()} if outcome else {}
                if (
                    outcome
                    and files
                    and all(file.is_file() and digest(file) == files[file] for file in files)
                ):
                    done[index] = outcome
        return done

    def record(self, job: Job, outcome: Outcome) -> None:
        if outcome.error:
            return
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            if not self._is_ordinary():
                self.discard()
            with self.file.open("a", encoding="utf-8") as file:
                # Starting the line anew keeps it apart from one that was cut short.
                file.write(f"\n{json.dumps([_key(job), outcome.row, outcome.hashes])}")
        except OSError as error:
            raise InputError(unwritable(self.file, error)) from error

    def _is_ordinary(self) -> bool:
        """A link in its place would have another file written to, and a pipe would never end."""
        return self.file.is_file() and not self.file.is_symlink()

    def discard(self) -> None:
        self.file.unlink(missing_ok=True)


def _key(job: Job) -> str:
    return repr((__version__, str(find_plan(job.plan).resolve()), dict(job.overrides)))
