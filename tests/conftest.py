import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from experiments.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

REFERENCE_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's data, which is not part of the repository."""
    if not REFERENCE_DATA.is_dir():
        pytest.skip("the reference data is not beside this checkout, in ../shared/data")
    return REFERENCE_DATA


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out)

    def says(self, *phrases):
        """Standard output holds each phrase, wherever the length of a temporary path makes its lines wrap."""
        return all("".join(phrase.split()) in "".join(self.out.split()) for phrase in phrases)

    def refused(self, *words):
        """Status 2, and one line on standard error that holds each of the words."""
        lines = self.err.splitlines()
        return self.status == 2 and not self.out and len(lines) == 1 and all(w in lines[0] for w in words)


@pytest.fixture
def protile(capsys):
    """Run a command line in this process: `protile("verify", path, "-k", 2, "--json").json`."""

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
