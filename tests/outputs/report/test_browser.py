import pytest

from tests import browser
from tests.reports import BUOY, HEADLINE, HOSTILE

pytestmark = [
    pytest.mark.xdist_group("report"),
    pytest.mark.skipif(browser.CHROMIUM is None, reason="there is no chromium on the PATH"),
]


COLOUR_AT = """([lat, lon]) => {
    const image = document.querySelector('.map img'), frame = image.getBoundingClientRect();
    const plane = document.querySelector('.plane'), box = plane.getBoundingClientRect();
    const [west, south, east, north] = plane.dataset.box.split(',').map(Number);
    const pen = new OffscreenCanvas(frame.width, frame.height).getContext('2d');
    pen.drawImage(image, 0, 0, frame.width, frame.height);
    const x = box.x - frame.x + box.width * (lon - west) / (east - west);
    const y = box.y - frame.y + box.height * (north - lat) / (north - south);
    return [...pen.getImageData(x, y, 1, 1).data].slice(0, 3);
}"""


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as launched:
        yield launched


@pytest.fixture
def page(chromium, mixed_report):
    with browser.opened(chromium, mixed_report) as (opened, faults):
        yield opened
    assert faults == []


def names(page):
    return page.locator("#table tbody button").all_text_contents()


def test_the_table_sorts_both_ways_with_missing_values_last(page, mixed):
    rows = mixed.query(**HEADLINE).round(2)

    def by(column, rising):
        return rows.sort_values(column, ascending=rising, kind="stable").site.tolist()

    assert names(page) == by("crest", rising=False)
    page.click("th[data-key=crest]")
    assert names(page) == by("crest", rising=True)
    assert page.get_attribute("th[data-key=crest]", "aria-sort") == "ascending"
    page.click("th[data-key=lat]")
    assert names(page) == by("lat", rising=False)
    page.fill("#filter", "too_short")
    assert names(page) == ["short"]


def test_a_click_on_the_map_leads_to_the_site_there(page, mixed):
    def click(lat, lon):
        plane = page.locator(".plane").first
        west, south, east, north = map(float, plane.get_attribute("data-box").split(","))
        size = plane.bounding_box()
        x, y = (lon - west) / (east - west), (north - lat) / (north - south)
        plane.click(position={"x": x * size["width"], "y": y * size["height"]})

    click(50.0, -21.7)
    assert page.inner_text("#card-name") == "../x"
    crest = mixed.query(site="../x", lam=1, crest_model="forristall-3d").crest.iloc[-1]
    assert f"{crest:.2f}" in page.inner_text("#card tbody")
    assert page.inner_text("#card-command code").endswith("--site '../x'")

    click(48.6, -16.6)
    page.click("#card-link a")
    assert page.inner_text("article:target h2 bdi") == BUOY
    page.click(".plane >> nth=0 >> .pin[title=short]")
    assert page.inner_text("article:target h2 bdi") == "short"


def test_the_drawn_map_lies_where_the_page_takes_it_to(page, mixed):
    """The picture is matplotlib's and the pointer is the page's, so they could drift apart."""

    def colour(lat, lon):
        return page.evaluate(COLOUR_AT, [lat, lon])

    assert colour(52.5, -11) == [0xB9, 0xBD, 0xC4]  # the grey of a site with no result
    assert colour(52.4, -9.5) == [0xD9, 0xCD, 0xB0]  # Ireland
    assert colour(50, -20) == colour(51, -17.3) == colour(51.7, -18) == colour(48, -14)  # no cell
    cells = mixed.query(bbox=(-20, 50, -18, 51), **HEADLINE).sort_values("crest")
    lightness = [sum(colour(cell.lat, cell.lon)) for cell in cells.itertuples()]
    assert lightness == sorted(lightness, reverse=True)
    assert sum(colour(48, -14)) > lightness[0] > lightness[-1]


def test_hostile_names_stay_text(page):
    assert set(HOSTILE) <= set(names(page))
    for name in HOSTILE:
        page.get_by_role("button", name=name, exact=True).click()
        assert page.text_content("#card-name") == name
    assert page.title().startswith("</title><i>sea")
    assert page.locator("img:not([src^='data:image/svg'])").count() == 0


def test_synthetic_sites_are_marked_among_real_ones(page):
    marked = page.locator("#table tbody td:first-child:has(.tag) button").all_text_contents()
    assert sorted(marked) == sorted(name for name in names(page) if name.endswith(".00W"))
    page.get_by_role("button", name=marked[0]).click()
    assert page.inner_text("#card-facts").startswith("Synthetic data")


def test_it_fits_a_phone_and_every_picture_loads(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
