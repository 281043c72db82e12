import re
from pathlib import Path

import pytest

from mapfasp.formats.instances.loading import load_instance
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.formats.plans.registry import PLAN_FORMATS
from mapfasp.system import input_limits
from tests.formats.samples import saved

PAGE = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```(yaml|prolog)\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("language", "text"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_examples_load(tmp_path, language, text):
    name = "example.yaml" if language == "yaml" else "example.lp"
    assert load_instance(saved(tmp_path, name, text)).agents


def test_the_page_has_every_format_and_limit():
    figures = [value for name, value in vars(input_limits).items() if name.startswith("MAX_")]
    figures[figures.index(input_limits.MAX_FILE_BYTES)] >>= 20
    stated = re.findall(r"[0-9][0-9,]*[0-9]", PAGE.partition("## Limits")[2])
    assert {f"{figure:,}" for figure in figures} <= set(stated)
    assert [
        name for name in (*INSTANCE_WRITERS, *PLAN_FORMATS) if f"| `{name}` |" not in PAGE
    ] == []
