"""Print pip constraints that hold each dependency to the lowest version in pyproject.toml."""

import re
import tomllib
from pathlib import Path

#: These extras hold contributors' tools, which users never install.
TOOLS = {"test", "docs", "dev"}

REQUIREMENT = re.compile(r"(?P<name>[\w.-]+)(\[.*\])?>=(?P<floor>[\d.]+)")


def main() -> None:
    path = Path(__file__).parent.parent / "pyproject.toml"
    project = tomllib.loads(path.read_text(encoding="utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra, of_extra in project["optional-dependencies"].items():
        if extra not in TOOLS:
            requirements += of_extra

    for requirement in requirements:
        if requirement.startswith(f"{project['name']}["):  # one extra that includes another
            continue
        match = REQUIREMENT.fullmatch(requirement)
        if match is None:
            raise SystemExit(f"Write {requirement!r} as NAME>=VERSION, so that it can be tested.")
        print(f"{match['name']}=={match['floor']}")


if __name__ == "__main__":
    main()
