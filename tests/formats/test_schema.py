import json
from importlib.resources import files
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from mapfasp.errors import InputError
from mapfasp.formats.instances.graph_yaml import MAP_KEYS, ROADMAP_FILE_KEYS, ROADMAP_KEYS
from mapfasp.formats.instances.instance_yaml import INSTANCE_KEYS, write_instance
from mapfasp.formats.instances.loading import build_instance, load_instance
from tests.formats.samples import GRID

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads((files("mapfasp") / "schemas" / "instance.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)
SHIPPED = sorted([*ROOT.glob("instances/**/*.yaml"), *ROOT.glob("tests/cases/*.yaml")])


def test_the_schema_is_valid_and_has_the_keys_that_are_read():
    Draft202012Validator.check_schema(SCHEMA)
    keys = SCHEMA["properties"]
    assert set(keys) == set(INSTANCE_KEYS)
    assert set(keys["map"]["properties"]) == set(MAP_KEYS)
    assert set(keys["roadmap"]["properties"]) == {*ROADMAP_KEYS, *ROADMAP_FILE_KEYS}


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_every_shipped_instance_and_its_export_fit(path):
    VALIDATOR.validate(yaml.safe_load(path.read_bytes()))
    VALIDATOR.validate(yaml.safe_load(write_instance(load_instance(path))))


@pytest.mark.parametrize(
    "change",
    [
        {"capacity": 0},
        {"capacty": 2},
        {"objective": "fuel"},
        {"format": 2},
        {"roadmap": {"edges": []}},
        {"map": {}},
        {"agents": [{"start": [0, 0]}]},
        {"agents": [{"start": [0, 0], "goals": []}]},
        {"agents": [{"start": [0, 0], "goals": "all"}]},
        {"agents": [{"start": [0, 0], "goals": [[1, 0], [1, 0]]}]},
        {"agents": [{"start": [0, 0], "goal": [1, 0], "goals": "any"}]},
        {"rules": [{"name": "mine"}]},
    ],
)
def test_the_schema_and_the_reader_refuse_the_same_mistakes(change):
    data = yaml.safe_load(GRID) | change
    assert not VALIDATOR.is_valid(data)
    with pytest.raises(InputError):
        build_instance(data)


@pytest.mark.parametrize("goals", [{"goals": "any"}, {"goals": [[1, 0]]}, {"potentialGoals": []}])
def test_the_schema_and_the_reader_take_goal_sets(goals):
    data = yaml.safe_load(GRID) | {"agents": [{"start": [0, 0], **goals}]}
    VALIDATOR.validate(data)
    assert 1 in build_instance(data).agents[0].goals
