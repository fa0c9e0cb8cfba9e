"""What the tests of the front end share: a watched browser page, and ways to ask it what it shows."""

from axe_playwright_python.sync_playwright import Axe

from servers import eventually

MAP = "document.querySelector('#map').map"
ROWS = "#list tbody tr"
DESKTOP, PHONE = {"width": 1440, "height": 860}, {"width": 360, "height": 700}


class Visits:
    """A page is at fault if it raises, breaks its security policy or asks another host for anything."""

    def __init__(self, browser):
        self._browser, self._contexts, self.faults = browser, [], []

    def __call__(self, source, view="", *, script="", also_from="blob:", **options):
        """`source` is the client of a server, or a run's folder, whose map.html is opened with no network."""
        is_served = hasattr(source, "base_url")
        address = f"{source.base_url}/" if is_served else (source / "map.html").as_uri()
        self._contexts.append(
            self._browser.new_context(**{"viewport": DESKTOP, "offline": not is_served} | options)
        )
        own = (address if is_served else "file:", "blob:", "data:", also_from)
        self._contexts[-1].on(
            "request", lambda request: request.url.startswith(own) or self.faults.append(request.url)
        )
        page = self._contexts[-1].new_page()
        page.add_init_script(script)
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("console", lambda line: "Content Security" in line.text and self.faults.append(line.text))
        page.goto(address + view)
        return page

    def close(self):
        for context in self._contexts:
            context.close()


def drawn(page, layer, name="building_id", *more):
    """One property of each feature in view, or several. It is empty while the map is busy."""
    picked = f"{[name, *more]}.map(name => f.properties[name])" if more else f"f.properties.{name}"
    values = f"{MAP}.queryRenderedFeatures({{layers: ['{layer}']}}).map(f => {picked})"
    return page.evaluate(f"{MAP}?.loaded() && {values}") or []


def drawn_buildings(page):
    return {*drawn(page, "buildings"), *drawn(page, "footprints")}


def listed_ids(page):
    return page.locator(ROWS).evaluate_all("rows => rows.map(row => row.dataset.id)")


def move_to(page, **camera):
    eventually(lambda: page.evaluate(f"!!{MAP}?.loaded() && {MAP}.getZoom() > 1"))
    page.evaluate(f"camera => void {MAP}.jumpTo(camera)", camera)


def tab_to(page, selector, key="Tab"):
    for _ in range(200):
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press(key)
    raise AssertionError(f"the keyboard never reaches {selector}")


def assert_usable(page):
    """Nothing is too wide, no key stands in the place of its word, and axe-core finds nothing serious."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not page.evaluate(
        r"document.body.innerText.match(/\b(?!priority_list|\w+\.(csv|max_))[a-z_]{4,}\.[a-z_]{4,}|undefined|null|NaN/)"
    )
    findings = Axe().run(page).response["violations"]
    serious = (each for each in findings if each["impact"] in ("serious", "critical"))
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []
