import csv
import io
import shutil
from xml.etree import ElementTree

import pytest

from mapfasp.compare.agreement import KnownOptima, check_agreement
from mapfasp.compare.config.reading import read_config
from mapfasp.compare.jobs import plan_jobs
from mapfasp.compare.report.drawing import draw
from mapfasp.compare.report.plots import Panel, Plot, Series, all_plots
from mapfasp.compare.report.spreadsheet import results_csv
from mapfasp.compare.report.tables import job_table, summary_tables
from mapfasp.compare.report.writing import write_report
from tests.compare.helpers import OPEN, attempt, jobs_of, peers, write_config

ODD_NAMES = ("<script>document.title='x'</script>", "=1+1", "_$\\frac{$ Zoë")


def agreement(folder, answers, known=None, **config):
    if known:
        (folder / "known.csv").write_text(known)
        config["known_optima"] = "known.csv"
    config = read_config(write_config(folder, solvers=peers(*"pq"[: len(answers)]), **config))
    attempts = [
        attempt(job, **answer) for job, answer in zip(plan_jobs(config), answers, strict=True)
    ]
    return check_agreement(attempts, KnownOptima(config.known_optima))


@pytest.mark.parametrize(
    ("other", "disagrees"),
    [
        ({"cost": 3}, False),
        ({"cost": 4}, True),
        ({"status": "infeasible"}, True),
        ({"status": "feasible", "cost": 5, "lower_bound": 3}, False),
        ({"status": "feasible", "cost": 2}, True),
        ({"status": "unknown", "lower_bound": 4}, True),
        ({"status": "error"}, False),
        ({"status": "error", "validated": False}, True),
    ],
)
def test_claims_against_an_optimum_of_3(other, disagrees, tmp_path):
    assert bool(agreement(tmp_path, [{"cost": 3}, other]).disagreements) == disagrees


def test_a_time_out_is_not_agreement(tmp_path):
    assert agreement(tmp_path, [{}, {}]).headline == "No disagreement"
    assert agreement(tmp_path, [{}, {"status": "unknown"}]).headline == "No optimum cross-checked"


@pytest.mark.parametrize(
    ("known", "sweep", "disagrees"),
    [
        ("file,cost\ntiny.yaml,4", {}, True),
        ("file,status,cost\ntiny.yaml,infeasible,", {}, True),
        ("file,capacity,cost\ntiny.yaml,2,4", {"capacity": 2}, True),
        ("file,cost\ntiny.yaml,4", {"capacity": 2}, False),
        ("file,cost\ntiny.yaml,4", {"agents": 1}, False),
        ("file,cost\ntiny.yaml,4", {"rules": "no_following"}, False),
        ("file,makespan\ntiny.yaml,4", {}, False),
    ],
)
def test_a_known_optimum_binds_its_own_problem_alone(known, sweep, disagrees, tmp_path):
    found = agreement(tmp_path, [{"cost": 3}], known, sweep=sweep)
    assert ["known.csv:2" in text for text in found.disagreements] == [True] * disagrees


def timed_attempts(jobs, times):
    return [
        attempt(job, "optimal" if time else "unknown", seconds=time, stats={"clauses": 99})
        for job, time in zip(jobs, times, strict=True)
    ]


def tables_of(attempts):
    return {table.name: table.lines for table in summary_tables(attempts)}


def test_counts_par2_and_ratios(tmp_path):
    sweep = {"agents": [1, 2, 3]}
    jobs = jobs_of(tmp_path, instances=OPEN, sweep=sweep, solvers=peers("p", "q"))
    tables = tables_of(timed_attempts(jobs, [0.8, 0.1, 2, 1, 5, None]))
    assert [line[-2] for line in tables["solvers"]] == pytest.approx([7.8 / 3, 121.1 / 3])
    assert tables["proved"][0] == ["open-4x4", 1, 3, 3, 2]
    assert tables["pairs"][0] == pytest.approx(["p", "q", 1, 0, 2, 4, 1, 2])


def test_capacities_are_compared_on_instances_solved_at_all_of_them(tmp_path):
    jobs = jobs_of(tmp_path, instances=OPEN, sweep={"agents": [1, 2, 3], "capacity": [1, 2]})
    first, second = tables_of(timed_attempts(jobs, [2, 8, None, 1, 1, 50]))["capacity"]
    assert first[2:9] == pytest.approx([1, 3, 2, 130 / 3, 2, 4, None])
    assert second[2:9] == pytest.approx([2, 3, 3, 52 / 3, 2, 1, 0.25])
    assert second[-2:] == pytest.approx([99, 1])


def test_each_step_in_capacity_has_its_own_instances(tmp_path):
    jobs = jobs_of(tmp_path, instances=OPEN, sweep={"agents": [1, 2], "capacity": [1, 2, 3]})
    first, second = tables_of(timed_attempts(jobs, [4, None, 1, 9, 1, 1]))["capacity-steps"]
    assert first[2:7] == pytest.approx(["1 to 2", 0, 1, 1, 1 / 4])
    assert second[2:7] == pytest.approx(["2 to 3", 0, 0, 2, 1 / 3])


def test_each_column_has_its_own_name_and_one_number_format(tmp_path):
    sweep = {"agents": [1, 2], "capacity": [1, 2], "rules": ["none", "no_following"]}
    jobs = jobs_of(tmp_path, instances=OPEN, sweep=sweep, solvers=peers("map", "instances"))
    attempts = timed_attempts(jobs, [0.004 * 2.5**n for n in range(len(jobs))])
    for table in (*summary_tables(attempts), job_table("Every job", attempts)):
        assert len(set(table.header)) == len(table.header)
        for cells in zip(*table.shown_lines(), strict=True):
            assert len({len(cell.partition(".")[2]) for cell in cells if cell != "-"}) <= 1


@pytest.mark.parametrize(
    ("agents", "times", "plots"),
    [
        ([1], [1, 2], set()),
        ([1, 2], [1, 2, 3, 4], {"runtimes", "pairs"}),
        ([1, 2], [1, 2, 3, None], {"runtimes", "pairs", "success-by-agents"}),
        ([1, 2], [None] * 4, set()),
    ],
)
def test_a_plot_that_says_nothing_is_left_out(agents, times, plots, tmp_path):
    jobs = jobs_of(tmp_path, sweep={"agents": agents}, solvers=peers("p", "q"))
    drawn = [plot for plot in all_plots(timed_attempts(jobs, times)) if plot.informative_panels]
    assert {plot.name for plot in drawn} == plots


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    names = ("=1+1", "@a", "-b", " +c", 'd,"e"', "Zoë")
    content = results_csv([attempt(job) for job in jobs_of(tmp_path, solvers=peers(*names))], {})
    cells = [line["solver"] for line in csv.DictReader(io.StringIO(content.decode("utf-8-sig")))]
    assert cells == ["'=1+1", "'@a", "'-b", "' +c", 'd,"e"', "Zoë"]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    sweep = {"agents": [1, 2], "capacity": [1, 2]}
    config = read_config(
        write_config(folder, title=ODD_NAMES[0], sweep=sweep, solvers=peers(*ODD_NAMES))
    )
    attempts = timed_attempts(plan_jobs(config), range(1, 13))
    attempts[0] = attempt(attempts[0].job, cost=99, stats={"clauses": 5})
    (folder / "plots").mkdir()
    for name in ("pairs-2.svg", "mine.svg"):
        (folder / "plots" / name).write_text("<svg/>")
    write_report(
        folder, config, attempts, len(attempts), check_agreement(attempts, KnownOptima(()))
    )
    return folder


def test_each_plot_is_saved_twice_and_a_stale_one_goes(report):
    stems = {path.stem for path in (report / "plots").glob("*.svg")}
    assert {"runtimes", "clauses-by-capacity", "pairs", "mine"} <= stems
    assert "pairs-2" not in stems
    for stem in stems - {"mine"}:
        assert (report / "plots" / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
    texts = set(ElementTree.parse(report / "plots" / "runtimes.svg").getroot().itertext())
    assert set(ODD_NAMES) <= texts


def test_the_page_in_a_browser(report):
    sync_api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium on the PATH")
    with sync_api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((report / "report.html").as_uri())
        assert page.title() == page.inner_text("h1") == ODD_NAMES[0]
        assert page.locator("h2").first.inner_text() == "1 disagreement"
        assert page.locator("table:visible").count() == 0
        assert page.locator("img:visible").first.get_attribute("alt") == "Cactus plot"
        page.get_by_text("Solvers", exact=True).click()
        assert page.locator("td.text:visible").all_inner_texts() == list(ODD_NAMES)
        widths = page.eval_on_selector_all("img", "images => images.map(i => i.naturalWidth)")
    assert len(widths) == 5 and all(widths)
    assert [url for url in requests if not url.startswith("data:")] == [page.url]


def test_a_ladder_ends_at_the_first_failure(tmp_path):
    sweep = {"agents": [1, 2, 3, 4], "capacity": [1, 2]}
    jobs = jobs_of(tmp_path, instances=OPEN, sweep=sweep, solvers=peers("p", "q"))
    failures = {("p", 1, 2), ("q", 1, 3), ("q", 2, 3)}
    times = [(j.solver.name, j.case.capacity, j.case.agents) not in failures for j in jobs]
    attempts = timed_attempts(jobs, times)
    lines = tables_of(attempts)["ladder"]
    assert [line[1:] for line in lines] == [[1, 2], [4, 2], pytest.approx([2, 2])]
    plot = next(plot for plot in all_plots(attempts) if plot.name == "ladder")
    (picture,) = draw(plot)
    assert lines[1][0].endswith("capacity 2") and lines[1][0].encode() in picture.svg


def test_a_label_gives_the_seed_once(tmp_path):
    sweep = {"agents": [1, 2, 3, 4], "seeds": [7]}
    jobs = jobs_of(tmp_path, instances=OPEN, sweep=sweep, solvers=peers("p"))
    ((label, _),) = tables_of(timed_attempts(jobs, [1] * 4))["ladder"]
    assert (label.count("seed"), str(jobs[0].case).count("seed")) == (1, 1)


@pytest.mark.parametrize("style", ["percent", "log", "rows"])
def test_equal_series_lie_apart_and_the_ticks_are_at_the_data(style):
    points = [(13, 0), (37, 1)] if style == "rows" else [(13, 100), (37, 50)]
    series = [Series(name, colour, points) for colour, name in enumerate("pq")]
    panel = Panel("", "agents", "", series, ["first", "second"], is_swept=True)
    (picture,) = draw(Plot("", "", "", style, [panel]))
    svg = ElementTree.fromstring(picture.svg)
    ticks = [g for g in svg.iter() if g.get("id", "").startswith("xtick")]
    assert ["".join(tick.itertext()).strip() for tick in ticks] == ["13", "37"]
    markers = svg.findall(".//*[@clip-path]/{*}use")
    assert len({(marker.get("x"), marker.get("y")) for marker in markers}) == 4
