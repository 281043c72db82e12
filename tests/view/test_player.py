"""The player in headless Chromium. Positions are judged by the pixels of its canvas."""

import shutil
from dataclasses import replace

import pytest

from mapfasp import build_instance, draw, load_instance
from mapfasp.search.distances import Distances
from tests.own_backends import ROOT
from tests.rules.helpers import ruled

playwright = pytest.importorskip("playwright.sync_api")

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
JUNCTION = ROOT / "instances" / "capacity_two.yaml"
CROSSING = {"a": [(0, 0), (1, 0), (2, 0)], "b": [(1, 1), (1, 0), (0, 0)]}
WAITING = {"a": CROSSING["a"], "b": [(1, 1), (1, 1), *CROSSING["b"]]}
BLUE, ORANGE, EMPTY = "#2563eb", "#ea7a0c", "#fdf0cd"

PIXEL = """async ([x, y]) => {
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  const [red, green, blue] = painter.screen.getImageData(...painter.pixel({x, y}), 1, 1).data;
  return "#" + ((red << 16) + (green << 8) + blue).toString(16).padStart(6, "0");
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    page = browser.new_page(viewport={"width": 1000, "height": 600})
    file, problems, requests = tmp_path / "player.html", [], []
    page.on("pageerror", lambda error: problems.append(error.message))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    def opened(instance, plan=None):
        draw(instance, plan).save(file)
        page.goto(file.as_uri())
        return page

    yield opened
    page.close()
    assert (problems, requests) == ([], [file.as_uri()])


def colour(page, x, y):
    """A little above the centre of a cell, clear of an agent's initials."""
    return page.evaluate(PIXEL, [x, y - 0.24])


def on_screen(page, x, y):
    box = page.locator("#map").bounding_box()
    left, top = page.evaluate("([x, y]) => painter.pixel({x, y})", [x, y])
    return box["x"] + left, box["y"] + top


def test_keys_buttons_and_the_slider_move_the_agents(show):
    page = show(load_instance(JUNCTION), CROSSING)
    assert [colour(page, 0, 0), colour(page, 2, 0)] == [BLUE, EMPTY]
    page.keyboard.press("End")
    assert [colour(page, 0, 0), colour(page, 2, 0)] == [ORANGE, BLUE]
    page.click("#back")
    assert page.inner_text("#clock") == "time 1 / 2"
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#clock") == "time 0 / 2"
    page.locator("#scrub").fill("2")
    assert colour(page, 2, 0) == BLUE
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#clock") == "time 1 / 2"


def test_a_goal_set_is_framed_for_the_agent_that_is_chosen(show):
    agents = [{"start": [0, 0], "goals": [[1, 0], [2, 0]]}, {"start": [3, 0], "goals": "any"}]
    page = show(build_instance({"map": {"rows": "....."}, "agents": agents}))
    assert "a1 may end anywhere" in page.inner_text("#legend")
    for framed in ([False, False, False], [True, True, False], [False, False, False]):
        assert [page.evaluate(PIXEL, [x + 0.35, -0.53]) == BLUE for x in (1, 2, 4)] == framed
        page.keyboard.press("ArrowDown")


def test_a_crowd_takes_one_short_row(show):
    page = show(
        build_instance({"map": {"rows": "9"}, "agents": [{"start": [0, 0], "goals": "any"}] * 9})
    )
    assert page.inner_text("#shared").splitlines() == ["[0, 0]: a0, a1, a2, a3, …", "9/9"]


def test_playing_stops_at_the_end(show):
    page = show(load_instance(JUNCTION), CROSSING)
    page.keyboard.press("Space")
    page.wait_for_selector("#clock:has-text('time 2')")
    page.wait_for_selector("#play[aria-pressed=false]")
    assert colour(page, 2, 0) == BLUE


def test_a_shared_vertex_shows_its_agents_and_how_full_it_is(show):
    page = show(load_instance(JUNCTION, capacity=3), CROSSING)
    assert page.get_by_text("Shared now").is_hidden()
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#shared").splitlines() == ["[1, 0]: a, b", "2/3"]
    assert [colour(page, 0.7, 0.1), colour(page, 1.3, 0.4)] == [BLUE, ORANGE]
    page.mouse.move(*on_screen(page, 1.3, -0.3))
    assert page.inner_text("#tip") == "[1, 0]: 2 of 3 in use\na, b"


def test_clicking_an_agent_highlights_its_way(show):
    page = show(load_instance(JUNCTION), CROSSING)
    assert colour(page, 1, 0.24) == EMPTY
    page.mouse.click(*on_screen(page, 0, 0))
    assert page.inner_text("#agents [aria-pressed=true] .name") == "a"
    assert colour(page, 1, 0.24) != EMPTY
    page.keyboard.press("ArrowDown")
    assert page.inner_text("#agents [aria-pressed=true] .name") == "b"
    page.keyboard.press("Escape")
    assert colour(page, 1, 0.24) == EMPTY


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(show):
    page = show(load_instance(JUNCTION), CROSSING)
    corner, far = on_screen(page, 0, 0), on_screen(page, 2, 0)
    page.mouse.move(*corner)
    page.mouse.wheel(0, -200)
    page.wait_for_function("() => painter.cell > painter.fitCell")
    assert on_screen(page, 2, 0)[0] > far[0] + 50
    assert on_screen(page, 0, 0) == pytest.approx(corner, abs=1)
    page.mouse.down()
    page.mouse.move(corner[0] - 50, corner[1])
    page.mouse.up()
    assert on_screen(page, 0, 0)[0] == pytest.approx(corner[0] - 50, abs=2)
    page.keyboard.press("0")
    assert on_screen(page, 2, 0) == pytest.approx(far)


def test_a_violation_leads_to_its_time_and_place(show):
    page = show(load_instance(JUNCTION, capacity=1), CROSSING)
    assert colour(page, 1.25, 0) == "#ffffff"
    page.click("#violations button")
    assert page.inner_text("#clock") == "time 1 / 2"
    assert page.inner_text("#shared .over .figure") == "2/1"
    red, green, _ = bytes.fromhex(colour(page, 1.25, 0)[1:])
    assert red > green + 20


def test_marks_show_while_they_last_and_the_legend_hides_them(show):
    facts = """#show mark(area((0,1)),"<img src=x>"). #show mark(body(a,(1,1)),wide,1).
               #show mark(heading(a,north),heading,1)."""
    agents = [{"name": "a", "start": [0, 0], "goal": [2, 0]}]
    instance = build_instance({"map": {"dimensions": [3, 2]}, "agents": agents, "facts": facts})
    page = show(instance, {"a": CROSSING["a"]})
    tinted = []
    for time in range(3):
        tinted.append([colour(page, *at) != "#ffffff" for at in ((0, 1), (1, 1), (time, -0.12))])
        page.keyboard.press("ArrowRight")
    assert tinted == [[True, False, False], [True, True, True], [True, False, True]]
    page.mouse.move(*on_screen(page, 0, 1))
    assert page.inner_text("#tip") == "[0, 1]: 0 of 1 in use\n<img src=x>"
    page.click("#legend button:has-text('img')")
    assert (colour(page, 0, 1), page.locator("img").count()) == ("#ffffff", 0)


def test_names_stay_text_on_a_roadmap(show):
    name, room = "</script><img src=x> $style", "<!--<script>"
    agents = [{"name": name, "start": room, "goal": "hall"}]
    instance = build_instance({"roadmap": {"edges": [[room, "hall"]]}, "agents": agents})
    page = show(instance, {name: [room, "cellar", "hall"]})
    assert page.inner_text("#agents .name") == name
    assert name in page.inner_text("#violations")
    assert page.locator("img").count() == 0


def test_an_instance_without_a_plan_or_agents_opens(show):
    page = show(build_instance({"map": {"dimensions": [2, 2]}, "agents": []}))
    for key in ("Space", "ArrowDown", "ArrowRight", "v", "+"):
        page.keyboard.press(key)
    assert page.inner_text("#clock") == "time 0 / 0"


def test_the_timeline_gives_the_delay_and_says_for_whom_an_agent_waits(show):
    page = show(load_instance(JUNCTION, capacity=1), WAITING)
    assert page.locator("#agents .delay").all_inner_texts() == ["0", "+2"]
    assert page.locator("#cost .figure").all_inner_texts() == ["4", "+2", "+0", "6"]
    page.click("#by-delay")
    page.keyboard.press("ArrowDown")
    assert page.inner_text("#cost-title") == "Cost of b"
    assert "waits on [1, 1] for a to clear [1, 0]" in page.inner_text("#setbacks")
    assert page.inner_text("#agents .wait") == "a"
    width = page.locator("#times").bounding_box()["width"]
    page.locator("#agents .bar").first.click(position={"x": 0.8 * width, "y": 5})
    assert page.inner_text("#clock") == "time 3 / 4"


def test_all_paths_come_and_go(show):
    page = show(load_instance(JUNCTION), CROSSING)
    painted = []
    for _ in range(3):
        painted.append(page.evaluate(PIXEL, [1.5, 0.045]) != page.evaluate(PIXEL, [1.5, 0.3]))
        page.keyboard.press("p")
    assert painted == [False, True, False]


def test_agents_and_goals_are_named_on_hover_however_small_they_are(show):
    agents = [{"name": "forklift", "start": [100, 100], "goal": [400, 300]}]
    page = show(build_instance({"map": {"dimensions": [500, 500]}, "agents": agents}))
    for cell, words in (((100, 100), "forklift"), ((400, 300), "goal of forklift")):
        x, y = on_screen(page, *cell)
        page.mouse.move(x + 4, y - 4)
        assert page.inner_text("#tip").splitlines()[1:] == [words]


def test_what_the_rules_show_is_listed_as_text(show):
    instance = replace(
        load_instance(JUNCTION), rules=ruled('#show ("<img>",A) : at(A,(2,0),_).').rules
    )
    assert show(instance, CROSSING).inner_text("#shown") == '("<img>",a)'


def test_on_a_phone_the_slider_has_its_track_and_nothing_overflows(show):
    page = show(load_instance(JUNCTION, capacity=1), WAITING)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.locator("#scrub").bounding_box()["width"] > 300
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_drawing_plays_inside_a_notebook(browser):
    page = browser.new_page()
    page.set_content(draw(load_instance(JUNCTION), CROSSING)._repr_html_())
    frame = page.frame_locator("iframe")
    frame.locator("#forward").click()
    assert frame.locator("#clock").inner_text() == "time 1 / 2"
    page.close()


def test_a_large_map_is_not_painted_again_while_it_plays(show, movingai):
    instance = load_instance(movingai / "brc202d-random-1.scen", agents=80)
    distances, plan = Distances(instance), {}
    for index, agent in enumerate(instance.agents):
        route = [agent.start]
        while route[-1] != agent.goal:
            route.append(
                min(instance.graph.successors(route[-1]), key=distances.to_goal(index).item)
            )
        plan[agent.name] = instance.graph.labels(route)
    page = show(instance, plan)
    colour(page, 0, 0)
    page.evaluate("() => { window.painted = 0; painter.paintGrid = () => window.painted++; }")
    page.keyboard.press("Space")
    page.wait_for_selector("#clock:text-matches('time [1-9][0-9]')")
    assert page.evaluate("painted") == 0
    page.keyboard.press("+")
    colour(page, 0, 0)
    assert page.evaluate("painted") == 1
