"""The manual is true: its commands run, its links lead somewhere, and what is generated is current."""

import json
import re
import subprocess
import sys

import jsonschema
import pytest
from command_line import ROOT, environment

from tools.write_reference import pages
from tools.write_schemas import SCHEMAS, schema_texts
from vmm_core.cli.file_kinds import KINDS
from vmm_core.support import document, yaml_text
from vmm_core.support.bundled import bundled

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A block after a line such as `truck.yaml`: is that file. Commands that need ROS or hardware are marked `console`.
BLOCK = re.compile(r"(?:`([\w.-]+)`:\n\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(kind == "sh" for _, kind, _ in blocks(page))], ids=lambda page: page.name
)
def test_the_commands_of_a_page_run_in_an_empty_folder(page, tmp_path):
    shell = f'vmm() {{ "{sys.executable}" -m vmm_core "$@"; }}\n'
    for name, kind, text in blocks(page):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif command := {"sh": ["bash", "-ec", shell + text], "python": [sys.executable, "-c", text]}.get(kind):
            result = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
            assert result.returncode == 0, f"{text}\n{result.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_reference_is_current():
    for page, text in pages().items():
        assert page.read_text(encoding="utf-8") == text, "Run python -m tools.write_reference"


def test_the_schemas_are_current():
    written = {path.name: json.loads(path.read_text(encoding="utf-8")) for path in SCHEMAS.iterdir()}
    assert written == {name: json.loads(text) for name, text in schema_texts().items()}, (
        "Run python -m tools.write_schemas"
    )


@pytest.mark.parametrize("kind", [kind for kind in KINDS if bundled(KINDS[kind].folder)])
def test_a_schema_accepts_the_bundled_files_and_refuses_an_unknown_key(kind):
    for path in bundled(KINDS[kind].folder).values():
        name = f"study-{document.load('studies', path).data.get('kind', 'closed-loop')}" if kind == "study" else kind
        validator = jsonschema.Draft202012Validator(json.loads((SCHEMAS / f"{name}.json").read_text(encoding="utf-8")))
        data = yaml_text.parse(path.read_text(encoding="utf-8"), path.name)[0]
        validator.validate(data)
        assert not validator.is_valid(data | {"mass_kgs": 1})
