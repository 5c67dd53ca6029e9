"""Importing a very large roster, and importing it again."""

from pathlib import Path

from selection import Refusal
from simulations.bench.measure import Figure, run_assembly

ROWS = 1_000_000
MOST_MEGABYTES = 1000

_FIRST_NAMES = ("Ann", "Bo", "Chidi", "Dana", "Émile", "Farah", "Goran", "Hana", "Ivo", "Jun", "Kai", "Lena", "Mo")


def write_roster(path: Path, phone: str, rows: int = ROWS) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write("Name,Email,Phone\n")
        for row in range(rows):
            first = _FIRST_NAMES[row % len(_FIRST_NAMES)]
            file.write(f"{first} Sample{row},member{row}@example.org,{phone}{row:06}\n")


def run(scratch: Path) -> list[Figure]:
    # No line begins with these digits in Britain.
    return _imports(scratch, "none", "0000 1", 20) + _imports(scratch, "GB", "04000 ", 30)


def _imports(scratch: Path, country: str, phone: str, most_seconds: int) -> list[Figure]:
    roster, home = scratch / "million.csv", scratch / f"million-members-{country}"
    write_roster(roster, phone)
    run_assembly("init", "Million", "--country", country, "--home", home)
    figures = []
    for action, outcome in (("import 1,000,000 rows", "added"), ("import the same rows again", "unchanged")):
        job = action if country == "none" else f"{action}, with a country"
        done = run_assembly("members", "import", roster, "--home", home)
        if f"{ROWS:,} {outcome}" not in done.output:
            raise Refusal(f"The import did not leave everyone {outcome}, so there is no figure for it:\n{done.output}")
        figures += [Figure(job, done.seconds, "s", most_seconds), Figure(job, done.megabytes, "MB", MOST_MEGABYTES)]
    return figures
