import re
from html.parser import HTMLParser

import pytest


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.addresses = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.usefixtures("awkward")
def test_names_stay_text_in_a_report(netrel):
    page = Page(netrel("report n.json").out)
    assert not page.tags & {"script", "b", "link"}
    assert {"<script>alert(1)</script>", "<b>&amp;$x$", "<b>&amp;$x$+"} <= set(page.texts)


def test_a_report_holds_all_its_parts_and_needs_no_other_file(netrel):
    text = netrel("report @bai-bridge.yaml --demand 3").out
    assert re.findall("<h2>(.*)</h2>", text) == [
        "The network",
        "Reliability against demand",
        "Weakest components at a demand of 3",
        "Smallest cuts",
        "Most probable failing states at a demand of 3",
        "Inputs and method",
    ]
    page = Page(text)
    assert {"0.611415", "a1, a5", "a1=1"} <= set(page.texts)
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    assert text == netrel("report @bai-bridge.yaml --demand 3").out
    assert (
        netrel("report @water-supply.yaml").status
        == netrel("report @bridge.txt --terminals all --link-p 1").status
        == 0
    )
