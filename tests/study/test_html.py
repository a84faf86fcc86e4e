from html.parser import HTMLParser

import pytest

from rtctrl.study.report._html import Page, new_figure, plain
from rtctrl.study.report._numbers import format_cell

HOSTILE = '"><img src=x onerror=alert(1)> $\\nonsense$ 風'


def test_text_stays_text_wherever_it_goes():
    page = Page(HOSTILE, HOSTILE)
    for add in (page.heading, page.text, page.note):
        add(HOSTILE)
    page.cards({HOSTILE: HOSTILE})
    page.table([HOSTILE], [[HOSTILE]], HOSTILE)
    page.listing(HOSTILE, HOSTILE)
    figure, axis = new_figure()
    axis.set_title(plain(HOSTILE))
    page.plot(figure, HOSTILE)
    texts, images = [], []
    parser = HTMLParser()
    parser.handle_data = texts.append
    parser.handle_starttag = lambda tag, attributes: (
        tag == "img" and images.append(dict(attributes))
    )
    parser.feed(page.html())
    assert texts.count(HOSTILE) == 15
    assert [(image.keys(), image["alt"]) for image in images] == [({"alt", "src"}, HOSTILE)]


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.012345, "0.01235"), (1234.6, "1235"), (-55883.2, "-55 883"), (-0.0, "0"), (None, "-")],
)
def test_figures_have_four_digits(value, text):
    assert format_cell(value) == text
