import json
import re
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import yaml
from playwright.sync_api import expect, sync_playwright
from support import COMMAND, Monitor, interfaces, live, skip_outside_ci, wait_for, with_startup_code

from radarnet import run
from radarnet.common.geo import project

CHROMIUM = "/usr/bin/chromium"
MARKUP = "<img src=x onerror=alert(1)>"
# Pixels of a canvas that are redder than they are blue, as only a fault's shade is in a chart.
REDDISH = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, n) => n % 4 === 0 && red > 235 && red > data[n + 2] + 5).length;
}"""
PIXELS_OF = """(canvas, name) => {
    const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`).trim();
    const colour = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const isNear = (n) => colour.every((part, k) => Math.abs(data[n + k] - part) < 6);
    return data.filter((_, n) => n % 4 === 0 && isNear(n)).length;
}"""
PICTURE = "canvas => canvas.toDataURL()"

expect.set_options(timeout=60_000)
pytestmark = pytest.mark.timeout(1200)  # the first may wait for the containers' tests


@pytest.fixture(scope="module")
def browser():
    if not Path(CHROMIUM).exists():
        skip_outside_ci("Chromium is not installed")
    with interfaces(changing=False), sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def network(hostile, tmp_path_factory):
    # At its own priority the yardstick would wait for as long as other tests keep the cores busy.
    code = "import os; os.sched_setscheduler = os.setpriority = lambda *_: None"
    with live(hostile, env=with_startup_code(tmp_path_factory.mktemp("site"), code)) as running:
        running.wait_all_alive()
        yield running


@contextmanager
def visit(browser, link, width=1440, tolerate=None):
    """A page that must log no error, open no alert, and ask nothing of any other server."""
    origin, troubles = "/".join(link.split("/")[:3]) + "/", []

    def on_console(message):
        if message.type == "error" and not (tolerate and tolerate in message.text):
            troubles.append(message.text)

    def on_request(request):
        if not request.url.startswith((origin, "data:")):
            troubles.append(request.url)

    with browser.new_context(viewport={"width": width, "height": 900}) as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("console", on_console)
        page.on("request", on_request)
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.goto(link)
        yield page
    assert not troubles


@contextmanager
def replaying(path, *flags):
    command = [COMMAND, "replay", path, "--port", "0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as replay:
        try:
            yield replay.stdout.readline().split()[1]
        finally:
            replay.terminate()
    assert replay.returncode == 0


@pytest.fixture(scope="module")
def search_link(searched):
    with replaying(searched[0]) as link:
        yield link


@pytest.fixture
def page(browser, network):
    with visit(browser, network.link) as page:
        expect(page.locator("#status")).to_have_text("Live")
        yield page
    network.request("DELETE", "/api/v1/faults")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def cells(page, table, row=0):
    return page.locator(f"#{table} tbody tr").nth(row).locator("td")


def test_the_page_fills_with_live_data_and_ids_stay_text(page):
    expect(page.locator("#name")).to_have_text("<script>alert(2)</script>")
    expect(cells(page, "radars", 2).first).to_have_text(MARKUP)
    expect(cells(page, "targets").first).to_have_text("=1+1")
    expect(page.locator("#links tbody tr")).to_have_count(6)
    expect(page.locator("#scan")).not_to_have_text(page.inner_text("#scan"))
    for name in ("map", "cost-chart", "rmse-chart", "nees-chart", "matrix"):
        canvas = page.locator(f"#{name}")
        canvas.scroll_into_view_if_needed()
        before = canvas.evaluate(PICTURE)
        wait_for(lambda c=canvas, b=before: c.evaluate(PICTURE) != b, f"{name} to move")
    expect(page.locator("#cost-key")).to_be_visible()
    assert page.locator("main img").count() == 0
    assert "token" not in page.url


def test_cutting_a_link_on_the_map_shows_in_the_counters_and_the_chart(page):
    chart, lost = page.locator("#rmse-chart"), cells(page, "links").nth(3)
    shaded, lost_before = chart.evaluate(REDDISH), lost.inner_text()
    box = page.locator("#map").bounding_box()
    for y in range(int(box["y"] + box["height"]), int(box["y"]), -6):  # up to the lowest link
        page.mouse.move(box["x"] + box["width"] / 2, y)
        if "Click to cut it" in page.text_content("#tip"):
            break
    page.mouse.click(box["x"] + box["width"] / 2, y)
    expect(cells(page, "faults").nth(1)).to_have_text("r1 ↔ r2")
    expect(cells(page, "links").nth(1)).to_have_text("down")
    expect(lost).not_to_have_text(lost_before)
    wait_for(lambda: chart.evaluate(REDDISH) > shaded + 500, "the chart's shade")
    button(page, "Restore r1 to r2").press("Enter")
    expect(page.locator("#faults-panel")).to_be_hidden()


def test_a_refused_fault_keeps_its_form_open_with_the_cause(browser, network):
    with visit(browser, network.link, tolerate="422") as page:
        expect(page.locator("#status")).to_have_text("Live")
        button(page, "Add fault").click()
        page.get_by_label("Share of messages").fill("200%")
        button(page, "Add").click()
        expect(page.locator("#fault-dialog .error")).to_contain_text("rate: should be less")


def test_every_kind_of_fault_can_be_added_and_saved(page):
    kinds = page.locator("#fault-kind option").all_text_contents()
    for kind in reversed(kinds):
        button(page, "Add fault").click()
        page.select_option("#fault-kind", kind)
        if kind == "partition":
            page.get_by_label("Radars apart").select_option(MARKUP)
        button(page, "Add").click()
        expect(page.locator("#fault-dialog")).to_be_hidden()
    expect(page.locator("#faults .pager")).to_contain_text("of 9")
    with page.expect_download() as saved:
        page.get_by_text("Save scenario").click()
    faults = yaml.safe_load(saved.value.path().read_text())["faults"]
    assert {fault["kind"] for fault in faults} == set(kinds)
    assert [fault["duration"] for fault in faults if fault["kind"] == "burst"] == [2]
    button(page, "Remove crash-1").click()
    expect(page.locator("#faults .pager")).to_contain_text("of 8")
    button(page, "Clear all").click()
    expect(page.locator("#faults-panel")).to_be_hidden()


def test_a_fault_can_be_removed_whatever_its_id(page, network):
    names = ["..", ".", "a/../b", "%2e%2e", "?id=x&y #+", " "]
    for name in ("kept", *names):
        network.request("POST", "/api/v1/faults", json={"kind": "cut", "id": name})
    assert network.request("DELETE", "/api/v1/faults?id=").status_code == 404
    rows = page.locator("#faults").get_by_role("button", name=re.compile("^Remove"))
    for left in range(len(names), 0, -1):
        expect(rows).to_have_count(left + 1)
        rows.last.click()
    expect(rows).to_have_count(1)
    button(page, "Remove kept").click()
    expect(page.locator("#faults-panel")).to_be_hidden()


def test_a_radar_and_a_target_can_be_picked(page):
    page.select_option("#pick-radar", MARKUP)
    expect(page.locator("#chart-set")).to_contain_text(MARKUP)
    expect(page.locator("#links tbody tr")).to_have_count(4)
    button(page, "=1+1").press("Enter")
    expect(page.locator("#looks tbody tr")).to_have_count(3)


def test_a_radars_selector_and_interests_can_be_changed(page):
    button(page, "Change r2").click()
    page.select_option("#radar-selector", "team")
    page.select_option("#radar-interest", "weights")
    page.locator("#weights").get_by_label("__proto__").fill("7")
    button(page, "Apply").click()
    expect(cells(page, "radars", 1).nth(2)).to_have_text("team")
    page.select_option("#pick-target", "__proto__")
    expect(cells(page, "looks", 1).nth(2)).to_have_text("7")


def test_the_sharing_can_be_changed_and_follows_a_change_from_elsewhere(page, network):
    page.locator("#sharing").select_option("relay")
    wait_for(lambda: network.state()["sharing"] == "relay", "the change")
    expect(page.locator("#scan")).not_to_have_text(page.inner_text("#scan"))
    network.wait_scans(2)
    network.request("POST", "/api/v1/changes", json={"sharing": "direct"})
    expect(page.locator("#sharing")).to_have_value("direct")


def test_the_clock_and_the_map_answer_to_the_keyboard(page, network):
    button(page, "Step").press("Enter")
    expect(page.locator("#status")).to_have_text("Paused")
    page.get_by_label("Speed").press("ArrowDown")
    wait_for(lambda: network.state()["clock"]["speed"] == 2, "the new speed")
    canvas = page.locator("#map")
    for key in ("+", "ArrowLeft", "0"):
        before = canvas.evaluate(PICTURE)
        canvas.press(key)
        wait_for(lambda b=before: canvas.evaluate(PICTURE) != b, f"the map to obey {key}")
    page.get_by_label("Speed").select_option("1")
    button(page, "Resume").press("Enter")
    expect(page.locator("#status")).to_have_text("Live")


def test_a_phone_without_the_token_is_asked_for_it(browser, network):
    with visit(browser, network.url, width=375, tolerate="401") as page:
        button(page, "Cut r2 to r1").click()
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        page.fill("#token", "wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#token-dialog .error")).to_contain_text("refused")
        page.fill("#token", network.link)
        page.keyboard.press("Enter")
        button(page, "Restore r2 to r1").click()
        expect(page.locator("#faults-panel")).to_be_hidden()


def test_the_api_docs_work_offline(browser, network):
    with visit(browser, f"{network.url}/docs") as page:
        page.get_by_text("Add Fault").click()
        expect(page.get_by_text("Request body")).to_be_visible()
        expect(page.locator(".errors-wrapper")).to_have_count(0)


def test_the_page_says_who_is_silent_and_comes_back(browser, network):
    with visit(browser, network.link, tolerate="net::ERR") as page:
        expect(page.locator("#status")).to_have_text("Live")
        for service, notice in (("truth", "truth server is silent"), ("monitor", "Reconnecting")):
            process = network.process(service)
            process.send_signal(signal.SIGSTOP)
            expect(page.locator("#notices")).to_contain_text(notice)
            process.kill()  # the launcher starts another
            expect(page.locator("#status")).to_have_text("Live")
            expect(page.locator("#scan")).not_to_have_text(page.inner_text("#scan"))


def test_a_radar_that_hangs_and_is_killed_is_logged_and_marked(page, network):
    process, log = network.process("--id=r2"), page.locator("#events")
    process.send_signal(signal.SIGSTOP)
    expect(log).to_contain_text("r2 is silent")
    process.kill()  # the launcher starts another
    expect(log).to_contain_text("r2 is back")
    expect(page.locator("#marks")).to_have_attribute("aria-label", re.compile("r2 is silent"))
    note = {"text": MARKUP, "kind": "error", "detail": f"Traceback\n{MARKUP}"}
    network.request("POST", "/api/v1/events", json=note)
    page.get_by_text("Details").click()
    expect(page.locator("#events pre")).to_have_text(note["detail"])
    page.get_by_label("Time shown").select_option("whole")
    page.mouse.move(0, 0)  # off the event, whose scan the charts would go on showing
    expect(page.locator("#cost-value")).not_to_have_text(page.inner_text("#cost-value"))


def test_a_replay_scrubs_and_plays(browser, recorded):
    path, result = recorded
    with replaying(path) as link, visit(browser, link) as page:
        assert Monitor(link.rstrip("/")).request("DELETE", "/api/v1/faults").status_code == 405
        for scan, faults in ((30, 1), (5, 0), (55, 0)):
            page.fill("#slider", str(scan))
            expect(page.locator("#cost")).to_have_text(f"{result['cost'][scan - 1]:,.0f}")
            expect(page.locator("#faults tbody tr")).to_have_count(faults)
        assert page.locator("#rmse-chart").evaluate(REDDISH) > 500
        expect(button(page, "Add fault")).to_be_hidden()
        button(page, "Play").click()
        expect(page.locator("#scan")).to_have_text("60")


def test_with_sensing_the_page_leads_with_gospa_and_rings_missed_targets(
    browser, searched, search_link
):
    result = searched[1]
    with visit(browser, search_link) as page:
        for words in ("search look", "track look", "detection", "tentative", "false", "missed"):
            expect(page.locator("#legend").get_by_text(words)).to_be_visible()
        expect(page.locator("#cost")).to_be_hidden()
        expect(page.locator("#charts b:visible").first).to_have_text("GOSPA")
        rings = {}
        for scan in (1, 35):
            page.fill("#slider", str(scan))
            expect(page.locator("#gospa")).to_have_text(
                f"{result.gospa_by_scan[scan - 1]:#.3g}".rstrip(".") + " m"
            )
            rings[scan] = page.locator("#map").evaluate(PIXELS_OF, "down")
        assert rings[1] > 2 * rings[35]  # at first every target is missed
        assert page.locator("#map").evaluate(PIXELS_OF, "track") > 20


def test_the_log_is_tied_to_the_charts_and_the_header_to_the_living(browser, search_link):
    with visit(browser, search_link) as page:
        expect(page.locator("#events li")).to_have_count(7)
        expect(page.locator("#living-held")).to_be_hidden()
        page.get_by_role("button", name="east is down").click()
        expect(page.locator("#scan")).to_have_text("70")
        expect(page.locator("#charts-at")).to_have_text("00:35, scan 70")
        living, whole = (float(page.inner_text(f"#{k}")[:-1]) for k in ("living-held", "held"))
        assert whole == pytest.approx(living * 3 / 4, abs=0.1)
        box = page.locator("#marks").bounding_box()
        page.mouse.move(box["x"] + 58 + (box["width"] - 72) * 39 / 129, box["y"] + 5)  # scan 40
        expect(page.locator("#events li.picked b")).to_have_text("partition-1 begins")
        for panel in ("radars", "links"):
            expect(page.locator(f"#{panel}-panel")).to_be_in_viewport(ratio=0.98)


def test_the_area_is_drawn_and_a_dead_radar_leaves_part_of_it_uncovered(browser, tmp_path):
    area = {"position": [20_000, 0], "radius": 25_000}
    values = {"area": area, "faults": [{"kind": "crash", "radar": "east", "start": 20}]}
    result = run("search", scans=70, values=values, record=tmp_path / "run.db", keep=True)
    last = result.tables["metrics"].iloc[-1]
    with replaying(tmp_path / "run.db") as link, visit(browser, link) as page:
        page.fill("#slider", "70")
        for words in ("scored area", "outside the area"):
            expect(page.locator("#legend").get_by_text(words)).to_be_visible()
        wait_for(lambda: page.locator("#map").evaluate(PIXELS_OF, "accent") > 500, "the outline")
        expect(page.locator("#covered")).to_have_text(f"{100 * last['covered']:.3g}%")
        expect(page.locator("#targets")).to_contain_text("outside the area")
        expect(page.locator("#peak")).to_contain_text("kbit/s")
        page.select_option("#chart-set", "cover")
        expect(page.locator("#heard-value")).to_have_text(page.inner_text("#gospa_heard"))


def test_a_link_has_charts_of_its_own(browser, search_link):
    with visit(browser, search_link) as page:
        button(page, "Chart west to north").click()
        for scan, lost in ((60, "100%"), (125, "0%")):
            page.fill("#slider", str(scan))
            expect(page.locator("#loss-value")).to_have_text(lost)
            assert (page.inner_text("#throughput-value") == "0 B/s") == (lost == "100%")
        heights = page.locator("#links td.loss path").evaluate_all(
            "paths => paths.map(path => path.getBBox().height)"
        )
        assert (heights[0], heights[3]) == (14, 14) and 0 in heights


def test_nothing_is_clipped_on_a_phone(browser, search_link):
    with visit(browser, search_link, width=390) as page:
        page.get_by_role("button", name="east is down").click()
        expect(page.locator("#living-held")).to_be_visible()
        clipped = """all => all.filter(e => e.clientWidth && e.scrollWidth > e.clientWidth + 1)"""
        assert page.locator("html, body *").evaluate_all(f"{clipped}.map(e => e.outerHTML)") == []


def test_the_map_has_its_geography_and_takes_a_users_geojson(browser, search_link, tmp_path):
    with visit(browser, search_link) as page:
        expect(page.locator("#legend").get_by_text("airport")).to_be_visible()
        canvas = page.locator("#map")
        wait_for(lambda: canvas.evaluate(PIXELS_OF, "water") > 10_000, "the Thames estuary")
        canvas.hover()
        expect(page.locator("#where")).to_have_text(re.compile(r"51\.[45]\d+°N 0\.[45]\d+°E"))
        file = tmp_path / "zone.geojson"
        file.write_text('{"type": "Point", "coordinates": [530000, 180000]}')
        page.set_input_files("#geojson", file)
        expect(page.locator("#toast")).to_contain_text("not a longitude and a latitude")
        corners = [[0.2, 51.4], [0.8, 51.4], [0.5, 51.7], [0.2, 51.4]]
        zone = {"type": "Polygon", "coordinates": [corners]}
        file.write_text(json.dumps({"type": "Feature", "geometry": zone, "properties": None}))
        page.set_input_files("#geojson", file)
        expect(button(page, "Remove GeoJSON")).to_be_visible()
        page.reload()
        expect(page.locator("#legend").get_by_text("your GeoJSON")).to_be_visible()
        wait_for(lambda: canvas.evaluate(PIXELS_OF, "own") > 100, "the zone")


def test_a_served_geojson_is_there_with_no_upload(browser, searched, tmp_path):
    line = {"type": "LineString", "coordinates": [[0.2, 51.4], [0.8, 51.4], [0.5, 51.7]]}
    (file := tmp_path / "route.geojson").write_text(json.dumps(line))
    with replaying(searched[0], "--geojson", file) as link, visit(browser, link) as page:
        expect(page.locator("#legend").get_by_text("your GeoJSON")).to_be_visible()
        wait_for(lambda: page.locator("#map").evaluate(PIXELS_OF, "own") > 100, "the route")
        expect(page.locator("#geojson-button")).to_have_text("GeoJSON")


def test_the_page_projects_as_the_product_does(browser, search_link):
    there_and_back = """async ([origin, places]) => {
        const { project, unproject } = await import("./static/projection.js");
        const flat = places.map((place) => project(origin, place));
        return [flat, flat.map((position) => unproject(origin, position))];
    }"""
    with visit(browser, search_link) as page:
        for origin in ((51.5, -0.5), (0, 0), (-70, 179)):
            places = origin + np.array([(0, 0), (0, 3), (0.1, -0.2), (-9, 25), (15, 0)])
            flat, back = page.evaluate(there_and_back, [origin, places.tolist()])
            assert np.allclose(flat, project(origin, *places.T), rtol=0, atol=0.05)
            assert np.allclose(back, places, rtol=0, atol=1e-6)
