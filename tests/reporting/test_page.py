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
    assert not page.tags & {"b", "link"}
    assert {"<script>alert(1)</script>", "<b>&amp;$x$+"} <= set(page.texts)
    assert "alert(1)" not in page.texts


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


def test_a_file_with_only_sources_is_reported_customer_by_customer(netrel):
    line = "@millbrook.inp --link-rate-per-km 0.2 --link-mttr 10"
    text = netrel(f"report {line}").out
    assert re.findall("<h2>(.*)</h2>", text) == [
        "The network",
        "Worst served",
        "Weakest components",
        "Inputs and method",
    ]
    (summary,) = netrel(f"service {line} --summary --frequency").rows
    assert f"{float(summary['saifi']):.3g}" in Page(text).texts
    first_row = text.split("Worst served")[1].split("<tr>")[2]
    behind_the_farm = netrel(f"importance {line} --service --sink Farm").rows
    cause = max(behind_the_farm, key=lambda row: float(row["improvement"]))
    assert ">Farm<" in first_row
    assert f"{float(cause['criticality']):.0%} {cause['component']} (" in first_row


@pytest.mark.parametrize("links", ["a a\n", "a b\n", "a b\nc d\nc d\n"])
def test_the_smallest_networks_have_a_map(netrel, links):
    assert 'class="map"' in netrel("report n.txt --source a --link-p 0.9 --no-header", n_txt=links).out
