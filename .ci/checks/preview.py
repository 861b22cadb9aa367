"""`sketch watch` in Chromium. Screenshots go to target/screenshots."""

import http.client
import re
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import trimesh
from command import ROOT, SKETCH, report, run_checks
from playwright.sync_api import Page, expect, sync_playwright

SOURCE = """/// A link, </text><script>document.title = "hacked"</script>
part Link;
param span = 60 in 40..=120;
param tilt = 10deg in 0deg..=45deg;
param bore = 8 in [6, 8, 10];
param window = true;
let axis = centreline((0, 0), ~(55, 12));
length(axis) == span;
angle(centreline((0, 0), (20, 0)), axis) == tilt;
slot(axis.start, axis.end, width: 24);
let eye = circle(axis.start, diameter: bore);
circle(axis.end, radius: ~4);
if window { circle(axis.mid, radius: 6); }
"""

SOLID = """part Block;
param height = 20 in 10..=40;
let base = extrude(fillet(rectangle(centre: (0, 0), size: (80, 50)), radius: 8), depth: 6);
let body = base + extrude(circle((0, 0), diameter: 30), depth: height);
let bored = hole(body, at: (0, 0), diameter: 12, counterbore: (20, 4));
hole(bored, at: [(-30, 0), (30, 0)], diameter: 5, countersink: (10, 90deg));
"""

# How many pixels of a canvas have each amount of green.
COUNT_SHADES = """canvas => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const counts = Array(256).fill(0);
  copy.getImageData(0, 0, canvas.width, canvas.height).data.forEach((part, at) => at % 4 === 1 && counts[part]++);
  return counts;
}"""


class Preview:
    def __init__(self, page: Page, source: Path, port: int) -> None:
        self.page, self.source, self.port = page, source, port
        self.requests: list[str] = []
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(f"http://127.0.0.1:{port}/")

    def photograph(self, name: str) -> None:
        self.page.screenshot(path=ROOT / "target/screenshots" / f"{name}.png")

    def download(self, link: str, ending: str) -> Path:
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=link).click()
        started.value.save_as(self.source.with_suffix(ending))
        return self.source.with_suffix(ending)

    def shades(self) -> list[int]:
        return list(self.page.locator("#solid").evaluate(COUNT_SHADES))

    def looks_like(self, old: list[int]) -> bool:
        """Two drawings of one view may differ in a few pixels."""
        return sum(abs(a - b) for a, b in zip(self.shades(), old, strict=True)) < 2000

    def wait_for_another_picture(self, old: list[int]) -> None:
        for _ in range(100):
            if not self.looks_like(old):
                return
            self.page.wait_for_timeout(100)
        raise AssertionError("the picture of the solid stays the same")

    def view_box(self) -> list[float]:
        return [float(part) for part in (self.page.locator("#view svg").get_attribute("viewBox") or "").split()]


def shows_names_as_text(preview: Preview) -> None:
    expect(preview.page.locator("#description")).to_contain_text("</text><script>")
    expect(preview.page).to_have_title("Link")
    preview.photograph("good")


def shows_the_statement_under_the_pointer(preview: Preview) -> None:
    box = preview.page.locator('.target[data-line="11"]').bounding_box()
    assert box is not None
    preview.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 5)
    for step in range(20):
        preview.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + step)
        if preview.page.locator("#statement").inner_text():
            break
    expect(preview.page.locator("#statement")).to_contain_text("let eye = circle")


def pans_and_zooms(preview: Preview) -> None:
    page, home = preview.page, preview.view_box()
    page.mouse.move(800, 300)
    page.mouse.wheel(0, -200)
    expect(page.locator("#view svg")).not_to_have_attribute("viewBox", re.compile(f" {home[2]:g}"))
    zoomed = preview.view_box()
    page.mouse.down()
    page.mouse.move(700, 300)
    page.mouse.up()
    assert zoomed[2] < home[2] and preview.view_box()[0] > zoomed[0]
    page.click("#fit")
    assert preview.view_box() == home


def controls_reach_the_downloads(preview: Preview) -> None:
    page = preview.page
    page.fill("input[type=number][name=span]", "100")
    page.uncheck("input[name=window]")
    page.select_option("select[name=bore]", "10")
    expect(page.get_by_role("link", name="STEP")).to_have_attribute("href", re.compile("bore%3D10"))
    values = report(preview.download("STEP", ".step"))["parameters"]
    assert (values["span"], values["bore"], bool(values["window"])) == (100, 10, False), values
    page.click("#reset")
    expect(page.locator("input[type=number][name=span]")).to_have_value("60")


def keeps_the_last_good_picture(preview: Preview) -> None:
    page, curves = preview.page, preview.page.locator("#view .target").count()
    preview.source.write_text(SOURCE + "circle((0, 0), radius: bor); // <b>\n")
    expect(page.locator("#messages")).to_contain_text("circle((0, 0), radius: bor); // <b>")
    expect(page.locator("#view .target")).to_have_count(curves)
    preview.photograph("error")
    preview.source.write_text(SOURCE + "circle((0, 0), radius: bore);\n")
    expect(page.locator("#view .target")).to_have_count(curves + 1)
    expect(page.locator("#messages")).to_be_empty()


def follows_a_used_file(preview: Preview) -> None:
    targets = preview.page.locator("#view .target")
    library = preview.source.with_name("dots.sketch")
    preview.source.write_text('use "dots.sketch";\ndots();\n')
    expect(preview.page.locator("#messages")).to_contain_text("cannot read `dots.sketch`")
    for count in (2, 11):
        library.write_text(f"fn dots() {{ for i in 0..{count} {{ circle((3 * i, 0), radius: 1) }} }}")
        expect(targets).to_have_count(count)


def marks_where_the_part_would_fail(preview: Preview) -> None:
    page = preview.page
    parameters = "param r = 3 in 1..=9;\nparam w = 13 in 2..=20;\n"
    preview.source.write_text(parameters + "fillet(rectangle((0, 0), (40, w)), radius: r);\n")
    marks = page.locator(".marks i")
    expect(marks.first).to_have_attribute("title", re.compile(r"from 6\.5\d* to 9$"))
    expect(marks.last).to_have_attribute("title", re.compile(r"from 2 to (5\.9\d*|6)$"))
    preview.photograph("marks")
    page.fill("input[type=number][name=r]", "8")
    expect(marks.last).to_have_attribute("title", re.compile(r"from 2 to (15\.9\d*|16)$"))
    page.click("#reset")


def shows_and_turns_a_solid(preview: Preview) -> None:
    page = preview.page
    preview.source.write_text(SOLID)
    expect(page.locator("#solid")).to_be_visible()
    preview.photograph("solid")
    home = preview.shades()
    assert sum(home[:90]) > 200, "the solid has no dark edges"
    assert sum(count > 2000 for count in home[90:250]) >= 3, "the solid's faces are not shaded"
    page.mouse.move(800, 400)
    page.mouse.down()
    page.mouse.move(880, 240, steps=4)
    page.mouse.up()
    preview.wait_for_another_picture(home)
    preview.photograph("turned")
    page.click("#fit")
    assert preview.looks_like(home), "Fit does not bring back the first view"


def controls_reach_the_solid(preview: Preview) -> None:
    page, before = preview.page, preview.shades()
    page.locator("input[type=range][name=height]").fill("40")
    preview.wait_for_another_picture(before)
    expect(page.get_by_role("link", name="STL")).to_have_attribute("href", re.compile("height%3D40"))
    for link in ("STL", "3MF"):
        mesh = trimesh.load_mesh(preview.download(link, f".{link.lower()}"))
        assert mesh.is_watertight and mesh.bounds[1][2] == 40, link


def the_sketch_is_one_click_away(preview: Preview) -> None:
    page = preview.page
    page.get_by_role("button", name="Show the sketch").click()
    expect(page.locator("#solid")).to_be_hidden()
    expect(page.locator("#view svg")).to_be_visible()
    preview.photograph("profiles")
    page.get_by_role("button", name="Show the solid").click()
    expect(page.locator("#solid")).to_be_visible()


def serves_only_its_own_page(preview: Preview) -> None:
    for headers, status in (({}, 200), ({"Host": "other.example"}, 403), ({"Origin": "http://other.example"}, 403)):
        connection = http.client.HTTPConnection("127.0.0.1", preview.port, timeout=10)
        connection.request("GET", "/state", headers=headers)
        assert connection.getresponse().status == status, headers
        connection.close()
    assert all(url.startswith(f"http://127.0.0.1:{preview.port}/") for url in preview.requests)


CHECKS = [
    shows_names_as_text,
    shows_the_statement_under_the_pointer,
    pans_and_zooms,
    controls_reach_the_downloads,
    keeps_the_last_good_picture,
    follows_a_used_file,
    marks_where_the_part_would_fail,
    shows_and_turns_a_solid,
    controls_reach_the_solid,
    the_sketch_is_one_click_away,
    serves_only_its_own_page,
]


def main(source: Path) -> int:
    source.write_text(SOURCE)
    with subprocess.Popen([SKETCH, "watch", source, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline() if server.stdout else "")
            assert address, "the server did not start"
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                preview = Preview(browser.new_page(), source, int(address[1]))
                return run_checks((check.__name__, partial(check, preview)) for check in CHECKS)
        finally:
            server.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch, "link.sketch")))
