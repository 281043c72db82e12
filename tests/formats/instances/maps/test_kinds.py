import re

import pytest

from mapfasp import InputError, load_instance
from mapfasp.cli.main import main
from tests.formats.instances.maps.samples import ROADMAPS
from tests.formats.samples import MAP, saved

ROS_MAP = "image: floor.pgm\nresolution: 0.5\nfree_thresh: 0.2\noccupied_thresh: 0.6\n"
MAPS = ROADMAPS | {"floor.yaml": ROS_MAP}
OTHERS = [
    ("maps.yaml", "wfi: |-\n  !!@@\n  $##$\n  ....\n", "POGEMA"),
    ("maze.map", "..#\n.#@\n", "POGEMA"),
    ("config.yaml", "map: |-\n  ..#\n  @..\nnum_agents: 2\n", "POGEMA"),
    ("eval.yaml", "environment: {name: Pogema-v0, num_agents: 8}\n", "POGEMA"),
    ("a.building.yaml", "name: a\nlevels: {L1: {elevation: 0, lanes: []}}\n", "building file"),
    ("floor.png", b"\x89PNG\r\n\x1a\n\0\0", "an image"),
    ("problem.json", '{"mapFile": "a.map", "teamSize": 20}', "League of Robot Runners"),
    ("task.xml", '<root><agent start_id="1"/></root>', "not GraphML"),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (MAPS | {"floor.pgm": "P2 2 1 255 255 255\n", "bay.map": MAP}).items():
        saved(tmp_path, name, text)
    return tmp_path


@pytest.mark.parametrize("name", MAPS)
def test_solve_says_how_to_add_agents_and_that_works(folder, name, capsys):
    assert main(["solve", name]) == 2
    lines = "\n".join(re.findall(r"'(\w+: .*?)'", capsys.readouterr().err))
    saved(folder, "i.yaml", lines.replace("VERTEX", "hall").replace("X, Y", "1, 0"))
    assert len(load_instance("i.yaml").agents) == 1


@pytest.mark.parametrize("name", [*MAPS, "bay.map"])
def test_show_draws_a_map_alone(folder, name):
    assert main(["show", name, "-o", "map.svg"]) == 0
    assert (">hall<" in (folder / "map.svg").read_text()) == (name in ROADMAPS)


@pytest.mark.parametrize(("name", "content", "cause"), OTHERS, ids=[each[0] for each in OTHERS])
def test_another_tools_file_is_named_for_what_it_is(folder, name, content, cause):
    key = "roadmap" if "building" in name or "xml" in name else "map"
    naming = saved(folder, "i.yaml", f"{key}: {{file: {name}}}\nagents: []")
    for path in (saved(folder, name, content), naming):
        with pytest.raises(InputError, match=cause):
            load_instance(path)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("map: {file: nav.yaml}", "write 'roadmap: {file: nav.yaml, step"),
        ("roadmap: {file: floor.yaml}", "write 'map: {file: floor.yaml, cell"),
        ("roadmap: {file: bay.map}", "write 'map: {file: bay.map}'"),
        ("roadmap: nav.yaml", "write 'roadmap: {file: NAME}'"),
        ("roadmap: {file: i.yaml}", "is not an Open-RMF nav graph or"),
        ("roadmap: {file: none.yaml}", "cannot read"),
        ("roadmap: {file: nav.yaml, undirected: true}", "not both"),
        ("roadmap: {edges: [[a, b]], step: 1}", "not both"),
        ("map: {file: bay.map, cell: 1}", "'cell' is for a ROS map"),
        ("map: {rows: ., cell: 1}", "'cell' is for"),
        ("map: {rows: ['!@#', '$..']}", "POGEMA"),
    ],
)
def test_a_map_in_the_wrong_place_is_refused_with_advice(folder, line, cause):
    with pytest.raises(InputError) as caught:
        load_instance(saved(folder, "i.yaml", f"{line}\nagents: []"))
    assert cause in caught.value.cause and caught.value.line == 1


def test_no_output_replaces_a_maps_image(folder):
    saved(folder, "i.yaml", "map: {file: floor.yaml}\nagents: []")
    assert main(["export", "i.yaml", "--to", "map", "-o", "floor.pgm"]) == 2
    assert (folder / "floor.pgm").read_text().startswith("P2")
