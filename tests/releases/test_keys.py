"""Results that were stored under a built-in rule are still found, however it is worded now."""

import json
from pathlib import Path

import pytest

from tests.compare.helpers import jobs_of

# As release 85d1c8c computed them. If this fails, add the old text to first_wordings.json.
KEYS = json.loads(Path(__file__).with_name("builtin_rule_keys.json").read_text())


@pytest.mark.filterwarnings("ignore:.*nothing defines")
def test_jobs_under_built_in_rules_keep_their_keys(tmp_path):
    jobs = jobs_of(tmp_path, sweep={"rules": list(KEYS)})
    assert {job.case.rule_set.name: job.key for job in jobs} == KEYS
